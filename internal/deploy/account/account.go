// Package account makes the AWS calls behind attach, detach, doctor and cleanup.
package account

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudformation"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"
	awsssm "github.com/aws/aws-sdk-go-v2/service/ssm"
	ssmtypes "github.com/aws/aws-sdk-go-v2/service/ssm/types"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/deploy"
	"github.com/pxedge/pxedge/internal/ssm"
)

// ErrNoStack means that the stack was never created, failed to be, or is deleted.
var ErrNoStack = errors.New("no such stack in us-east-1")

// Account is one stack's view of an AWS account.
type Account struct {
	aws        aws.Config
	stack      string
	cloudFront *cloudfront.Client
}

// New returns the account that cfg, a configuration for us-east-1, leads to.
func New(cfg aws.Config, stack string) *Account {
	return &Account{cfg, stack, cloudfront.NewFromConfig(cfg)}
}

// Stack reads the stack's status, parameters and outputs.
func (a *Account) Stack(ctx context.Context) (deploy.Stack, error) {
	out, err := cloudformation.NewFromConfig(a.aws).DescribeStacks(ctx, &cloudformation.DescribeStacksInput{StackName: &a.stack})
	// CloudFormation has no error code of its own for this.
	if err != nil && strings.Contains(err.Error(), "Stack with id "+a.stack+" does not exist") || err == nil && len(out.Stacks) == 0 {
		return deploy.Stack{}, fmt.Errorf("%s: %w", a.stack, ErrNoStack)
	}
	if err != nil {
		return deploy.Stack{}, fmt.Errorf("read stack %s: %w", a.stack, err)
	}
	described := out.Stacks[0]
	status := string(described.StackStatus)
	if status == "ROLLBACK_COMPLETE" || status == "REVIEW_IN_PROGRESS" || status == "DELETE_COMPLETE" {
		return deploy.Stack{}, fmt.Errorf("%s: %w (only its record, in %s)", a.stack, ErrNoStack, status)
	}

	values := map[string]string{}
	for _, p := range described.Parameters {
		values[aws.ToString(p.ParameterKey)] = aws.ToString(p.ParameterValue)
	}
	for _, o := range described.Outputs {
		values[aws.ToString(o.OutputKey)] = aws.ToString(o.OutputValue)
	}
	seconds, _ := strconv.Atoi(values["EnforcerTimeout"])
	return deploy.Stack{
		Name:                    a.stack,
		Status:                  status,
		EnforcerVersion:         values["EnforcerVersion"],
		ResponseVersion:         values["ResponseVersion"],
		FirstPartyVersion:       values["FirstPartyVersion"],
		EnforcerTrigger:         types.EventType(values["EnforcerTrigger"]),
		EnforcerTimeout:         time.Duration(seconds) * time.Second,
		FirstPartyRequestPolicy: values["FirstPartyRequestPolicyId"],
		SensorCachePolicy:       values["SensorCachePolicyId"],
		Distribution:            values["DistributionId"],
	}, nil
}

// Values reads the stack's options and secrets.
func (a *Account) Values(ctx context.Context) (config.Values, error) {
	return ssm.Load(ctx, a.aws, a.stack)
}

// SetNoCaching stores deploy.CachingOption.
func (a *Account) SetNoCaching(ctx context.Context, value bool) error {
	_, err := awsssm.NewFromConfig(a.aws).PutParameter(ctx, &awsssm.PutParameterInput{
		Name:      aws.String(ssm.ParameterPath(a.stack) + deploy.CachingOption),
		Value:     aws.String(strconv.FormatBool(value)),
		Type:      ssmtypes.ParameterTypeString,
		Overwrite: aws.Bool(true),
	})
	if err != nil {
		return fmt.Errorf("store %s: %w", deploy.CachingOption, err)
	}
	return nil
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
