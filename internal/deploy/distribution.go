package deploy

import (
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"
)

// DefaultPattern names the default behaviour.
const DefaultPattern = "default"

// Distribution is a distribution's configuration, as read at one moment.
type Distribution struct {
	ID     string
	ETag   string
	Config types.DistributionConfig
}

// behavior gives the default behaviour and the others one type. The default has no PathPattern.
type behavior types.CacheBehavior

// behaviors returns copies of the behaviours in the order that CloudFront tries them.
func (d Distribution) behaviors() []behavior {
	var all []behavior
	if d.Config.CacheBehaviors != nil {
		for _, b := range d.Config.CacheBehaviors.Items {
			all = append(all, behavior(b))
		}
	}
	last := d.Config.DefaultCacheBehavior
	return append(all, behavior{
		TargetOriginId:             last.TargetOriginId,
		AllowedMethods:             last.AllowedMethods,
		CachePolicyId:              last.CachePolicyId,
		OriginRequestPolicyId:      last.OriginRequestPolicyId,
		FunctionAssociations:       last.FunctionAssociations,
		LambdaFunctionAssociations: last.LambdaFunctionAssociations,
		GrpcConfig:                 last.GrpcConfig,
		ForwardedValues:            last.ForwardedValues, //nolint:staticcheck // older distributions still use it
		MaxTTL:                     last.MaxTTL,          //nolint:staticcheck // as above
	})
}

// withBehaviors returns a copy of d with these behaviours, of which the last is the default.
// Only the default's functions are taken, so that the rest of it stays exactly as it was.
func (d Distribution) withBehaviors(all []behavior) Distribution {
	last := *d.Config.DefaultCacheBehavior
	last.LambdaFunctionAssociations = all[len(all)-1].LambdaFunctionAssociations
	d.Config.DefaultCacheBehavior = &last

	var items []types.CacheBehavior
	for _, b := range all[:len(all)-1] {
		items = append(items, types.CacheBehavior(b))
	}
	d.Config.CacheBehaviors = &types.CacheBehaviors{Items: items, Quantity: quantity(items)}
	return d
}

// Uses reports whether any behaviour runs a function of the stack.
func (d Distribution) Uses(stack string) bool {
	return slices.ContainsFunc(d.behaviors(), func(b behavior) bool { return b.uses(stack, functions...) })
}

// behaviorFor returns the behaviour that serves path.
func (d Distribution) behaviorFor(path string) behavior {
	all := d.behaviors()
	return all[slices.IndexFunc(all, func(b behavior) bool { return b.matches(path) })]
}

// originsOf returns b's origin, or the members of its origin group.
func (d Distribution) originsOf(b behavior) []types.Origin {
	ids := []string{aws.ToString(b.TargetOriginId)}
	if groups := d.Config.OriginGroups; groups != nil {
		for _, group := range groups.Items {
			if aws.ToString(group.Id) == ids[0] {
				for _, member := range group.Members.Items {
					ids = append(ids, aws.ToString(member.OriginId))
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(d.Config.Origins.Items), func(o types.Origin) bool {
		return !slices.Contains(ids, aws.ToString(o.Id))
	})
}

// hasVPCOrigin reports whether b goes to a VPC origin, which allows no origin triggers.
func (d Distribution) hasVPCOrigin(b behavior) bool {
	return slices.ContainsFunc(d.originsOf(b), func(o types.Origin) bool { return o.VpcOriginConfig != nil })
}

func (d Distribution) place(b behavior) string { return d.ID + " " + b.name() }

func (b behavior) name() string {
	if b.PathPattern == nil {
		return DefaultPattern
	}
	return *b.PathPattern
}

// pattern returns the path pattern with its optional leading slash.
func (b behavior) pattern() string {
	if b.PathPattern == nil {
		return "/*"
	}
	return rooted(*b.PathPattern)
}

func rooted(pattern string) string { return "/" + strings.TrimPrefix(pattern, "/") }

func (b behavior) matches(path string) bool { return matchPattern(b.pattern(), path) }

// matchPattern applies CloudFront's wildcards: "*" spans slashes, and "?" is one character.
func matchPattern(pattern, path string) bool {
	switch {
	case pattern == "":
		return path == ""
	case pattern[0] == '*':
		return matchPattern(pattern[1:], path) || path != "" && matchPattern(pattern, path[1:])
	default:
		return path != "" && (pattern[0] == '?' || pattern[0] == path[0]) && matchPattern(pattern[1:], path[1:])
	}
}

func (b behavior) allowsPost() bool {
	return b.AllowedMethods != nil && slices.Contains(b.AllowedMethods.Items, types.MethodPost)
}

func (b behavior) lambdas() []types.LambdaFunctionAssociation {
	if b.LambdaFunctionAssociations == nil {
		return nil
	}
	return b.LambdaFunctionAssociations.Items
}

func (b behavior) lambdaAt(trigger types.EventType) (types.LambdaFunctionAssociation, bool) {
	for _, lambda := range b.lambdas() {
		if lambda.EventType == trigger {
			return lambda, true
		}
	}
	return types.LambdaFunctionAssociation{}, false
}

// runs reports whether this function of the stack is on the trigger.
func (b behavior) runs(stack, function string, trigger types.EventType) bool {
	lambda, ok := b.lambdaAt(trigger)
	return ok && functionOf(stack, aws.ToString(lambda.LambdaFunctionARN)) == function
}

// uses reports whether any of these functions of the stack is on any trigger.
func (b behavior) uses(stack string, anyOf ...string) bool {
	return slices.ContainsFunc(b.lambdas(), func(lambda types.LambdaFunctionAssociation) bool {
		return slices.Contains(anyOf, functionOf(stack, aws.ToString(lambda.LambdaFunctionARN)))
	})
}

func quantity[T any](items []T) *int32 { return aws.Int32(int32(len(items))) }
