// Package edgelogs searches and manages a stack's logs, which Lambda@Edge
// scatters over the Regions that ran the functions.
package edgelogs

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudwatchlogs"
	"github.com/aws/aws-sdk-go-v2/service/cloudwatchlogs/types"
	"github.com/aws/smithy-go"

	"github.com/pxedge/pxedge/internal/deploy"
)

const homeRegion = "us-east-1"

// Regions are those that every account has enabled. The edge Regions are among them.
var Regions = []string{
	homeRegion, "us-east-2", "us-west-1", "us-west-2", "ca-central-1", "sa-east-1",
	"eu-west-1", "eu-west-2", "eu-west-3", "eu-central-1", "eu-north-1",
	"ap-south-1", "ap-southeast-1", "ap-southeast-2", "ap-northeast-1", "ap-northeast-2", "ap-northeast-3",
}

// RetentionDays are the periods that CloudWatch accepts.
var RetentionDays = []int32{1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653}

// Group is a log group that may or may not exist yet.
type Group struct {
	Region string
	Name   string
	Source string // the function's package, or "cloudfront"

	client *cloudwatchlogs.Client
}

// Groups returns the groups of the stack's functions in these Regions, and those
// where CloudFront reports invalid results for these distributions.
func Groups(cfg aws.Config, stack string, regions, distributions []string) []Group {
	var groups []Group
	for _, region := range regions {
		client := cloudwatchlogs.NewFromConfig(cfg, func(o *cloudwatchlogs.Options) { o.Region = region })
		for _, function := range deploy.FunctionNames(stack) {
			source := function[len(stack)+1:]
			groups = append(groups, Group{region, "/aws/lambda/us-east-1." + function, source, client})
			if region == homeRegion { // where a direct invocation logs
				groups = append(groups, Group{region, "/aws/lambda/" + function, source, client})
			}
		}
		for _, id := range distributions {
			groups = append(groups, Group{region, "/aws/cloudfront/LambdaEdge/" + id, "cloudfront", client})
		}
	}
	return groups
}

// eachGroup visits the Regions at once, and each Region's groups in turn, to stay under its
// rate limit. A Region that fails does not stop the others; the error names all that did.
func eachGroup(groups []Group, visit func(i int, g Group) error) error {
	byRegion := map[string][]int{}
	for i, g := range groups {
		byRegion[g.Region] = append(byRegion[g.Region], i)
	}
	failures := make([]error, len(groups))
	var running sync.WaitGroup
	for _, indexes := range byRegion {
		running.Go(func() {
			for _, i := range indexes {
				if failures[i] = visit(i, groups[i]); failures[i] != nil {
					return
				}
			}
		})
	}
	running.Wait()
	return byCause(groups, failures)
}

// byCause reports each cause once, since expired credentials fail every Region alike.
func byCause(groups []Group, failures []error) error {
	var distinct []error
	regions := map[string][]string{}
	for i, err := range failures {
		if err == nil {
			continue
		}
		cause := causeOf(err)
		if regions[cause] == nil {
			distinct = append(distinct, err)
		}
		regions[cause] = append(regions[cause], groups[i].Region)
	}
	for i, err := range distinct {
		distinct[i] = fmt.Errorf("%s: %w", strings.Join(regions[causeOf(err)], ", "), err)
	}
	return errors.Join(distinct...)
}

// causeOf leaves out what differs in each of AWS's answers, such as the request id.
func causeOf(err error) string {
	if answer, ok := errors.AsType[smithy.APIError](err); ok {
		return answer.ErrorCode()
	}
	return err.Error()
}

func missing(err error) bool {
	_, ok := errors.AsType[*types.ResourceNotFoundException](err)
	return ok
}

// SetRetention sets how long the groups keep their events. It creates those that do not
// exist, or a Region's first request would create one that keeps everything for ever.
func SetRetention(ctx context.Context, groups []Group, days int32) error {
	return eachGroup(groups, func(_ int, g Group) error {
		policy := &cloudwatchlogs.PutRetentionPolicyInput{LogGroupName: &g.Name, RetentionInDays: &days}
		_, err := g.client.PutRetentionPolicy(ctx, policy)
		if !missing(err) {
			return err
		}
		if _, err := g.client.CreateLogGroup(ctx, &cloudwatchlogs.CreateLogGroupInput{LogGroupName: &g.Name}); err != nil {
			return err
		}
		_, err = g.client.PutRetentionPolicy(ctx, policy)
		return err
	})
}

// Existing returns the groups that exist.
func Existing(ctx context.Context, groups []Group) ([]Group, error) {
	exists := make([]bool, len(groups))
	err := eachGroup(groups, func(i int, g Group) error {
		_, err := g.client.DescribeLogStreams(ctx, &cloudwatchlogs.DescribeLogStreamsInput{LogGroupName: &g.Name, Limit: aws.Int32(1)})
		if missing(err) {
			return nil
		}
		exists[i] = err == nil
		return err
	})
	var found []Group
	for i, g := range groups {
		if exists[i] {
			found = append(found, g)
		}
	}
	return found, err
}

// Delete removes the group and its events.
func (g Group) Delete(ctx context.Context) error {
	_, err := g.client.DeleteLogGroup(ctx, &cloudwatchlogs.DeleteLogGroupInput{LogGroupName: &g.Name})
	return err
}
