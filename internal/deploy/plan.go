package deploy

import (
	"fmt"
	"slices"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"
)

// Plan is an edit of one distribution.
type Plan struct {
	Result   Distribution // carries the ETag of the configuration that it was made from
	Changes  []Change     // empty if the distribution needs no update
	Findings Findings     // with any error, the plan must not be applied

	// NoCaching is the value that CachingOption should have once an attach is deployed.
	NoCaching bool
}

// Change is one line of a plan.
type Change struct {
	Action string `json:"action"` // add, change or remove
	Where  string `json:"where"`
	What   string `json:"what"`
}

func (p *Plan) note(action, where, format string, args ...any) {
	p.Changes = append(p.Changes, Change{action, where, fmt.Sprintf(format, args...)})
}

// Detach plans the removal of everything that attach added for the stack. It
// goes by names alone, so it works after the stack is deleted.
func Detach(stack string, dist Distribution) Plan {
	var plan Plan
	var kept []behavior
	for _, b := range dist.behaviors() {
		if isFirstParty(stack, b) {
			plan.note("remove", b.name(), "first-party behaviour")
			continue
		}
		kept = append(kept, plan.setLambdas(stack, b, nil))
	}
	plan.Result = dist.withBehaviors(kept)

	id := originID(stack)
	inUse := slices.ContainsFunc(kept, func(b behavior) bool { return slices.ContainsFunc(dist.originsOf(b), hasID(id)) })
	if origins := dist.Config.Origins.Items; !inUse && slices.ContainsFunc(origins, hasID(id)) {
		plan.note("remove", "origins", "%s", id)
		plan.setOrigins(slices.DeleteFunc(slices.Clone(origins), hasID(id)))
	}
	return plan
}

// isFirstParty reports whether b exists only to serve the stack's first-party paths.
func isFirstParty(stack string, b behavior) bool {
	return b.PathPattern != nil && b.uses(stack, firstPartyFunction)
}

func hasID(id string) func(types.Origin) bool {
	return func(o types.Origin) bool { return aws.ToString(o.Id) == id }
}

func (p *Plan) setOrigins(origins []types.Origin) {
	p.Result.Config.Origins = &types.Origins{Items: origins, Quantity: quantity(origins)}
}

// setLambdas returns b with exactly these of the stack's functions, and notes the
// difference. Other functions stay, unless one holds a wanted trigger.
func (p *Plan) setLambdas(stack string, b behavior, wanted []types.LambdaFunctionAssociation) behavior {
	before := len(p.Changes)
	lambdas := slices.Clone(wanted)
	for _, want := range wanted {
		old, taken := b.lambdaAt(want.EventType)
		if !taken {
			p.note("add", b.name(), "%s: %s", want.EventType, describe(want))
		} else if describe(old) != describe(want) {
			p.note("change", b.name(), "%s: %s -> %s", want.EventType, describe(old), describe(want))
		}
	}
	for _, old := range b.lambdas() {
		switch {
		case slices.ContainsFunc(wanted, func(want types.LambdaFunctionAssociation) bool { return want.EventType == old.EventType }):
		case functionOf(stack, aws.ToString(old.LambdaFunctionARN)) != "":
			p.note("remove", b.name(), "%s: %s", old.EventType, describe(old))
		default:
			lambdas = append(lambdas, old)
		}
	}
	if len(p.Changes) > before {
		b = b.withLambdas(lambdas)
	}
	return b
}

func (b behavior) withLambdas(lambdas []types.LambdaFunctionAssociation) behavior {
	b.LambdaFunctionAssociations = &types.LambdaFunctionAssociations{Items: lambdas, Quantity: quantity(lambdas)}
	return b
}

func describe(lambda types.LambdaFunctionAssociation) string {
	name := shortName(aws.ToString(lambda.LambdaFunctionARN))
	if aws.ToBool(lambda.IncludeBody) {
		return name + " with the body"
	}
	return name
}
