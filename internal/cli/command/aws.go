package command

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awsconfig "github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/smithy-go/middleware"
)

// AWS loads the user's AWS configuration for us-east-1, where every stack
// lives. Any call made with it says so if it is slow.
func (g *Globals) AWS(ctx context.Context) (aws.Config, error) {
	cfg, err := awsconfig.LoadDefaultConfig(ctx,
		awsconfig.WithRegion("us-east-1"), awsconfig.WithSharedConfigProfile(g.Profile))
	if err != nil {
		return aws.Config{}, fmt.Errorf("load the AWS configuration: %w; check --profile, or run `aws configure`", err)
	}
	cfg.APIOptions = append(cfg.APIOptions, (&slowCalls{out: os.Stderr, patience: 10 * time.Second}).watch)
	return cfg, nil
}

// slowCalls reports waiting, once for all the calls under way.
type slowCalls struct {
	out      io.Writer
	patience time.Duration

	mu   sync.Mutex
	said time.Time
}

func (s *slowCalls) watch(stack *middleware.Stack) error {
	return stack.Initialize.Add(middleware.InitializeMiddlewareFunc("SlowCalls", func(
		ctx context.Context, in middleware.InitializeInput, next middleware.InitializeHandler,
	) (middleware.InitializeOutput, middleware.Metadata, error) {
		defer time.AfterFunc(s.patience, func() { s.report(stack.ID()) }).Stop()
		return next.HandleInitialize(ctx, in)
	}), middleware.Before)
}

func (s *slowCalls) report(operation string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Since(s.said) >= s.patience {
		s.said = time.Now()
		fmt.Fprintf(s.out, "Still waiting for AWS (%s)...\n", operation)
	}
}
