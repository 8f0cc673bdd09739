package deploy

import (
	"slices"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"
)

// AttachOptions are the user's choices, and what else the stack protects.
type AttachOptions struct {
	Skip    []string       // behaviours to leave unprotected, by path pattern or DefaultPattern
	Replace bool           // take triggers from other Lambda functions
	Others  []Distribution // the other distributions that use the stack
}

// Attach plans to protect dist with the stack's current versions. Attaching its
// own result changes nothing.
func (d Deployment) Attach(dist Distribution, options AttachOptions) Plan {
	var plan Plan
	var site, existing []behavior
	for _, b := range dist.behaviors() {
		if isFirstParty(d.Stack.Name, b) {
			existing = append(existing, b)
		} else {
			site = append(site, b)
		}
	}
	for _, pattern := range options.Skip {
		if !slices.ContainsFunc(site, func(b behavior) bool { return b.isAnyOf(pattern) }) {
			plan.Findings.at(dist.ID).add(Error, "unknown-behaviour", "pass --skip a path pattern as the distribution spells it, or "+DefaultPattern,
				"no behaviour of the site has the pattern %s", pattern)
		}
	}

	plan.NoCaching = d.neverCaches(dist, site, options)
	for i, b := range site {
		var wanted []types.LambdaFunctionAssociation
		if !b.isAnyOf(options.Skip...) {
			wanted = d.siteLambdas(dist, b, plan.NoCaching)
			d.checkVacancy(plan.Findings.at(dist.place(b)), b, wanted, options.Replace)
		}
		site[i] = plan.setLambdas(d.Stack.Name, b, wanted)
	}

	// First in order, or a pattern of the site such as *.js would take the sensor.
	all := append(d.planFirstParty(&plan, dist, site, existing, options.Replace), site...)
	plan.Result = dist.withBehaviors(all)
	if len(plan.Changes) == 0 && !slices.EqualFunc(all, dist.behaviors(), func(a, b behavior) bool { return a.name() == b.name() }) {
		plan.note("change", "behaviours", "the first-party ones move to the front")
	}
	id := originID(d.Stack.Name)
	needed := slices.ContainsFunc(all, func(b behavior) bool { return aws.ToString(b.TargetOriginId) == id })
	if origins := dist.Config.Origins.Items; needed && !slices.ContainsFunc(origins, hasID(id)) {
		plan.note("add", "origins", "%s: %s", id, humanHost)
		plan.setOrigins(append(slices.Clone(origins), humanOrigin(d.Stack.Name)))
	}

	d.checkResult(&plan, options.Others)
	return plan
}

func (b behavior) isAnyOf(patterns ...string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		if pattern == DefaultPattern {
			return b.PathPattern == nil
		}
		return rooted(pattern) == b.pattern()
	})
}

// neverCaches reports whether origin-response can set _pxhd for everything that the stack will protect.
func (d Deployment) neverCaches(dist Distribution, site []behavior, options AttachOptions) bool {
	needsViewerResponse := func(dist Distribution, b behavior) bool { return d.Policies.of(b).caches() || dist.hasVPCOrigin(b) }
	for _, other := range options.Others {
		for _, b := range other.behaviors() {
			if b.uses(d.Stack.Name, enforcerFunction, responseFunction) && needsViewerResponse(other, b) {
				return false
			}
		}
	}
	return !slices.ContainsFunc(site, func(b behavior) bool { return !b.isAnyOf(options.Skip...) && needsViewerResponse(dist, b) })
}

func (d Deployment) lambda(function string, trigger types.EventType) types.LambdaFunctionAssociation {
	return types.LambdaFunctionAssociation{
		EventType:         trigger,
		LambdaFunctionARN: aws.String(d.Stack.version(function)),
		IncludeBody:       aws.Bool(function == enforcerFunction),
	}
}

func (d Deployment) siteLambdas(dist Distribution, b behavior, noCaching bool) []types.LambdaFunctionAssociation {
	wanted := []types.LambdaFunctionAssociation{d.lambda(enforcerFunction, d.Stack.EnforcerTrigger)}
	if !dist.hasVPCOrigin(b) {
		wanted = append(wanted, d.lambda(responseFunction, originResponse))
	}
	// The option holds for the whole stack, so while it is false even an uncached behaviour needs
	// viewer-response. That trigger never sees what origin-request added.
	if !noCaching && d.Stack.EnforcerTrigger == viewerRequest {
		wanted = append(wanted, d.lambda(responseFunction, viewerResponse))
	}
	return wanted
}

// checkVacancy names whatever holds a trigger that the stack needs.
func (d Deployment) checkVacancy(report reporter, b behavior, wanted []types.LambdaFunctionAssociation, replace bool) {
	const alternatives = "leave the behaviour unprotected with --skip, or if it does not cache, deploy with EnforcerTrigger=origin-request"
	needsViewer := false
	for _, want := range wanted {
		needsViewer = needsViewer || want.EventType == viewerRequest
		old, taken := b.lambdaAt(want.EventType)
		if arn := aws.ToString(old.LambdaFunctionARN); taken && !replace && functionOf(d.Stack.Name, arn) == "" {
			fix := "take its place with --replace, or leave the behaviour unprotected with --skip"
			if want.EventType == viewerRequest {
				fix = "take its place with --replace, " + alternatives
			}
			report.add(Error, "occupied-trigger", fix, "%s is taken by %s", want.EventType, shortName(arn))
		}
	}
	if !needsViewer {
		return
	}
	for _, function := range deref(b.FunctionAssociations).Items {
		report.add(Error, "occupied-trigger", "remove that function, "+alternatives,
			"%s runs the CloudFront Function %s, which rules out Lambda@Edge on both viewer triggers", function.EventType, aws.ToString(function.FunctionARN))
	}
}

// planFirstParty returns a behaviour for each route. One that exists keeps all but its functions.
func (d Deployment) planFirstParty(plan *Plan, dist Distribution, site, existing []behavior, replace bool) []behavior {
	wanted := []types.LambdaFunctionAssociation{d.lambda(firstPartyFunction, originRequest), d.lambda(firstPartyFunction, originResponse)}
	var planned []behavior
	for _, r := range d.routes() {
		for _, b := range site {
			if b.PathPattern != nil && matchPattern(r.pattern, b.pattern()) {
				plan.Findings.at(dist.place(b)).add(Error, "first-party-conflict", "remove the behaviour, or choose another first-party path with `pxedge config set`",
					"the first-party pattern %s would take all of its requests", r.pattern)
			}
		}
		if i := slices.IndexFunc(existing, func(b behavior) bool { return b.pattern() == r.pattern }); i >= 0 {
			d.checkVacancy(plan.Findings.at(dist.place(existing[i])), existing[i], wanted, replace)
			planned = append(planned, plan.setLambdas(d.Stack.Name, existing[i], wanted))
			existing = slices.Delete(existing, i, i+1)
			continue
		}
		plan.note("add", r.pattern, "first-party behaviour: %s", shortName(d.Stack.FirstPartyVersion))
		planned = append(planned, d.firstPartyBehavior(r).withLambdas(wanted))
	}
	for _, b := range existing {
		plan.note("remove", b.name(), "first-party behaviour that the settings no longer name")
	}
	return planned
}

// checkResult applies doctor's checks to the state that the plan leads to.
func (d Deployment) checkResult(plan *Plan, others []Distribution) {
	if d.Settings.NoCaching && !plan.NoCaching {
		for _, other := range others {
			plan.Findings.at(other.ID).add(Warning, "pxhd-unset", "afterwards "+d.reattach(other)+", or give it a stack of its own",
				"%s turns false for this distribution too, which then needs viewer-response to set _pxhd", CachingOption)
		}
	}
	settings := *d.Settings
	settings.NoCaching = plan.NoCaching
	d.Settings = &settings
	plan.Findings = append(plan.Findings, d.Check(plan.Result)...)
}
