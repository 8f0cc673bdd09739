package account

import (
	"context"
	"fmt"
	"slices"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"

	"github.com/pxedge/pxedge/internal/deploy"
)

// Summary is a distribution as the account's list shows it.
type Summary struct {
	ID        string
	Domains   []string
	UsesStack bool
}

// Distributions lists the account's distributions.
func (a *Account) Distributions(ctx context.Context) ([]Summary, error) {
	var all []Summary
	pages := cloudfront.NewListDistributionsPaginator(a.cloudFront, nil)
	for pages.HasMorePages() {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return nil, fmt.Errorf("list the distributions: %w", err)
		}
		for _, item := range page.DistributionList.Items {
			var domains []string
			if item.Aliases != nil {
				domains = item.Aliases.Items
			}
			behaviors := deploy.Distribution{Config: types.DistributionConfig{
				DefaultCacheBehavior: item.DefaultCacheBehavior, CacheBehaviors: item.CacheBehaviors,
			}}
			all = append(all, Summary{aws.ToString(item.Id), append(domains, aws.ToString(item.DomainName)), behaviors.Uses(a.stack)})
		}
	}
	return all, nil
}

// Distribution reads a distribution's configuration and its ETag.
func (a *Account) Distribution(ctx context.Context, id string) (deploy.Distribution, error) {
	out, err := a.cloudFront.GetDistributionConfig(ctx, &cloudfront.GetDistributionConfigInput{Id: &id})
	if err != nil {
		return deploy.Distribution{}, fmt.Errorf("read distribution %s: %w", id, err)
	}
	return deploy.Distribution{ID: id, ETag: aws.ToString(out.ETag), Config: *out.DistributionConfig}, nil
}

// Update writes dist, unless the distribution has changed since dist was read.
func (a *Account) Update(ctx context.Context, dist deploy.Distribution) error {
	_, err := a.cloudFront.UpdateDistribution(ctx, &cloudfront.UpdateDistributionInput{
		Id: &dist.ID, IfMatch: &dist.ETag, DistributionConfig: &dist.Config,
	})
	switch {
	case err == nil:
		return nil
	case is[*types.PreconditionFailed](err):
		return fmt.Errorf("%s was edited after the plan was made, so it was left alone; run the command again", dist.ID)
	case is[*types.AccessDenied](err), is[*types.InvalidLambdaFunctionAssociation](err):
		return fmt.Errorf("update %s: %w; this needs cloudfront:UpdateDistribution, lambda:GetFunction, "+
			"lambda:EnableReplication*, lambda:DisableReplication* and iam:CreateServiceLinkedRole", dist.ID, err)
	default:
		return fmt.Errorf("update %s: %w", dist.ID, err)
	}
}

// Deployed reports whether the distribution's last change has reached every edge location.
func (a *Account) Deployed(ctx context.Context, id string) (bool, error) {
	out, err := a.cloudFront.GetDistribution(ctx, &cloudfront.GetDistributionInput{Id: &id})
	if err != nil {
		return false, fmt.Errorf("read the status of %s: %w", id, err)
	}
	return aws.ToString(out.Distribution.Status) == "Deployed", nil
}

// Policies reads the stack's policies and those that the distributions name.
func (a *Account) Policies(ctx context.Context, stack deploy.Stack, dists ...deploy.Distribution) (deploy.Policies, error) {
	cacheIDs, requestIDs := []string{stack.SensorCachePolicy}, []string{stack.FirstPartyRequestPolicy}
	for _, dist := range dists {
		cache, request := dist.PolicyIDs()
		cacheIDs, requestIDs = append(cacheIDs, cache...), append(requestIDs, request...)
	}
	policies := deploy.ManagedPolicies()
	for _, id := range slices.Concat(cacheIDs, requestIDs) {
		if _, known := policies[id]; known {
			continue
		}
		if slices.Contains(cacheIDs, id) {
			out, err := a.cloudFront.GetCachePolicyConfig(ctx, &cloudfront.GetCachePolicyConfigInput{Id: &id})
			if err != nil {
				return nil, fmt.Errorf("read cache policy %s: %w", id, err)
			}
			policies[id] = deploy.CachePolicy(out.CachePolicyConfig)
			continue
		}
		out, err := a.cloudFront.GetOriginRequestPolicyConfig(ctx, &cloudfront.GetOriginRequestPolicyConfigInput{Id: &id})
		if err != nil {
			return nil, fmt.Errorf("read origin request policy %s: %w", id, err)
		}
		policies[id] = deploy.RequestPolicy(out.OriginRequestPolicyConfig)
	}
	return policies, nil
}
