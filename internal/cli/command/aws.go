package command

import (
	"context"
	"fmt"

	"github.com/aws/aws-sdk-go-v2/aws"
	awsconfig "github.com/aws/aws-sdk-go-v2/config"
)

// AWS loads the user's AWS configuration for us-east-1, where every stack lives.
func (g *Globals) AWS(ctx context.Context) (aws.Config, error) {
	cfg, err := awsconfig.LoadDefaultConfig(ctx,
		awsconfig.WithRegion("us-east-1"), awsconfig.WithSharedConfigProfile(g.Profile))
	if err != nil {
		return aws.Config{}, fmt.Errorf("load the AWS configuration: %w; check --profile, or run `aws configure`", err)
	}
	return cfg, nil
}
