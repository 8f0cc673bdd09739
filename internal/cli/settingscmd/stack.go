package settingscmd

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/secretsmanager"
	secrettypes "github.com/aws/aws-sdk-go-v2/service/secretsmanager/types"
	awsssm "github.com/aws/aws-sdk-go-v2/service/ssm"
	ssmtypes "github.com/aws/aws-sdk-go-v2/service/ssm/types"
	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/ssm"
)

// callLimit bounds one read or write, retries included.
const callLimit = 90 * time.Second

// stack is where a stack's settings are stored.
type stack struct {
	name       string
	parameters *awsssm.Client
	secrets    *secretsmanager.Client
}

func openStack(cmd *cobra.Command, globals *command.Globals) (stack, error) {
	cfg, err := globals.AWS(cmd.Context())
	if err != nil {
		return stack{}, err
	}
	return stack{globals.Stack, awsssm.NewFromConfig(cfg), secretsmanager.NewFromConfig(cfg)}, nil
}

// openParameters also returns the stack's parameters, as they are stored.
func openParameters(cmd *cobra.Command, globals *command.Globals) (stack, config.Values, error) {
	s, err := openStack(cmd, globals)
	if err != nil {
		return s, nil, err
	}
	stored, err := call(cmd, func(ctx context.Context) (config.Values, error) {
		return ssm.ReadParameters(ctx, s.parameters, s.name)
	})
	if err == nil && len(stored) == 0 {
		cmd.PrintErrf("warning: there are no parameters under %s; if the stack is deployed, check --stack and --profile\n", ssm.ParameterPath(s.name))
	}
	return s, stored, err
}

// call runs one read or write, and adds the likely fix to an error.
func call[T any](cmd *cobra.Command, do func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithTimeout(cmd.Context(), callLimit)
	defer cancel()

	result, err := do(ctx)
	if err == nil {
		return result, nil
	}
	fix := "check your network and AWS credentials (--profile), then try again"
	var answer interface{ ErrorCode() string }
	if errors.As(err, &answer) {
		switch code := answer.ErrorCode(); {
		case strings.Contains(code, "AccessDenied"):
			fix = "use a profile that is allowed this action (--profile)"
		case strings.Contains(code, "Throttl") || code == "TooManyUpdates":
			fix = "AWS is throttling this account, so try again in a minute"
		case code == "InvalidRequestException":
			fix = "if the secret is marked for deletion, restore it with `aws secretsmanager restore-secret`"
		}
	}
	return result, fmt.Errorf("%w; %s", err, fix)
}

// patiently outlasts SSM's limit of a few writes a second.
func patiently(options *awsssm.Options) { options.RetryMaxAttempts = 8 }

func (s stack) put(cmd *cobra.Command, name, value string) error {
	_, err := call(cmd, func(ctx context.Context) (*awsssm.PutParameterOutput, error) {
		return s.parameters.PutParameter(ctx, &awsssm.PutParameterInput{
			Name: aws.String(ssm.ParameterPath(s.name) + name), Value: &value, Overwrite: aws.Bool(true),
			Type: ssmtypes.ParameterTypeString,
			Tier: ssmtypes.ParameterTierIntelligentTiering, // the free tier wherever the value fits it
		}, patiently)
	})
	return err
}

func (s stack) remove(cmd *cobra.Command, name string) error {
	_, err := call(cmd, func(ctx context.Context) (*awsssm.DeleteParameterOutput, error) {
		return s.parameters.DeleteParameter(ctx, &awsssm.DeleteParameterInput{Name: aws.String(ssm.ParameterPath(s.name) + name)}, patiently)
	})
	if _, gone := errors.AsType[*ssmtypes.ParameterNotFound](err); gone {
		return nil
	}
	return err
}

// readSecret returns the stored secrets. There are none in a secret that is
// absent, empty or a placeholder.
func (s stack) readSecret(cmd *cobra.Command) (config.Values, error) {
	stored, err := call(cmd, func(ctx context.Context) (config.Values, error) {
		return ssm.ReadSecret(ctx, s.secrets, s.name)
	})
	if err != nil && !errors.Is(err, ssm.ErrNoSecret) && !errors.Is(err, ssm.ErrInvalidSecret) {
		return nil, err
	}
	stored, _ = stored.Renamed()
	_, secrets := stored.Split()
	return secrets, nil
}

func (s stack) writeSecret(cmd *cobra.Command, secrets config.Values) error {
	text, err := encodeSecret(secrets)
	if err != nil {
		return err
	}
	name := ssm.SecretName(s.name)
	_, err = call(cmd, func(ctx context.Context) (any, error) {
		answer, err := s.secrets.PutSecretValue(ctx, &secretsmanager.PutSecretValueInput{SecretId: &name, SecretString: &text})
		if _, absent := errors.AsType[*secrettypes.ResourceNotFoundException](err); !absent {
			return answer, err
		}
		return s.secrets.CreateSecret(ctx, &secretsmanager.CreateSecretInput{
			Name: &name, SecretString: &text, Description: aws.String("HUMAN credentials of the pxedge stack " + s.name),
		})
	})
	return err
}

func encodeSecret(secrets config.Values) (string, error) {
	fields := map[string]any{}
	for name, text := range secrets {
		option, _ := config.Lookup(name)
		value, err := option.Native(text)
		if err != nil {
			return "", fmt.Errorf("%s: %w", name, err)
		}
		if list, ok := value.([]string); ok && len(list) == 1 {
			value = list[0]
		}
		if value != "" {
			fields[name] = value
		}
	}
	text, err := json.Marshal(fields)
	return string(text), err
}
