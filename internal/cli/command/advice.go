package command

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/aws/smithy-go"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// withAdvice adds the next step to an error from AWS or the file system that
// ends with the bare cause.
func withAdvice(err error) error {
	if call, ok := errors.AsType[*smithy.OperationError](err); ok && strings.HasSuffix(err.Error(), call.Error()) {
		return fmt.Errorf("%w\n%s", err, adviceFor(call))
	}
	if errors.Is(err, fs.ErrNotExist) && !strings.Contains(err.Error(), "; ") {
		return fmt.Errorf("%w; check the path", err)
	}
	return err
}

func adviceFor(call *smithy.OperationError) string {
	code := ""
	if answer, ok := errors.AsType[smithy.APIError](call); ok {
		code = answer.ErrorCode()
	}
	switch {
	case strings.Contains(code, "AccessDenied"):
		return "Use a --profile that is allowed " + call.Operation() + "."
	case strings.Contains(code, "Throttl"):
		return "AWS is throttling this account; try again in a minute."
	case strings.Contains(code, "Token") || strings.Contains(code, "UnrecognizedClient") || strings.Contains(call.Error(), "get credentials"):
		return "Sign in with `aws sso login` or `aws configure`, or choose another --profile."
	default:
		return "Check your network, --profile and --stack, then try again."
	}
}

// plainFlagError keeps the names of Go's parsers from the user.
func plainFlagError(_ *cobra.Command, err error) error {
	invalid, isValue := errors.AsType[*pflag.InvalidValueError](err)
	number, isNumber := errors.AsType[*strconv.NumError](err)
	if !isValue || !isNumber {
		return err
	}
	switch name := invalid.GetFlag().Name; {
	case errors.Is(number, strconv.ErrRange):
		return fmt.Errorf("--%s is out of range", name)
	case number.Func == "ParseBool":
		return fmt.Errorf("--%s takes no value", name)
	case number.Func == "ParseFloat":
		return fmt.Errorf("--%s takes a number", name)
	default:
		return fmt.Errorf("--%s takes a whole number", name)
	}
}
