package command

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awsssm "github.com/aws/aws-sdk-go-v2/service/ssm"
	"github.com/aws/smithy-go/middleware"
)

func TestPrintable(t *testing.T) {
	if got := Printable("a\x1b[2J\u009bé"); got != "a\ufffd[2J\ufffdé" {
		t.Errorf("got %q", got)
	}
}

type lines chan string

func (l lines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

func TestSlowCallIsReportedWhileItLasts(t *testing.T) {
	said := make(lines, 1)
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		select {
		case line := <-said:
			if line != "Still waiting for AWS (GetParameter)...\n" {
				t.Errorf("got %q", line)
			}
		case <-time.After(time.Minute):
			t.Error("nothing was said")
		}
	}))
	defer server.Close()

	client := awsssm.New(awsssm.Options{
		Region: "us-east-1", BaseEndpoint: &server.URL,
		APIOptions: []func(*middleware.Stack) error{(&slowCalls{out: said, patience: time.Millisecond}).watch},
	})
	if _, err := client.GetParameter(t.Context(), &awsssm.GetParameterInput{Name: aws.String("a")}); err != nil {
		t.Fatal(err)
	}
}
