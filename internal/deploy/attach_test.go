package deploy

import (
	"slices"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"
	"github.com/google/go-cmp/cmp"

	"github.com/pxedge/pxedge/internal/config"
)

func TestAttachIsRepeatableAndDetachUndoesIt(t *testing.T) {
	images := siteBehavior("/images/*", cachingOptimized)
	images.LambdaFunctionAssociations = lambdas(foreign("resize:3", originRequest))
	original := newDistribution(images, siteBehavior("*.js", cachingOptimized))
	before := asJSON(t, original)
	d := newDeployment(t, config.Values{"px_custom_first_party_prefix": "/px"})

	plan := d.Attach(original, AttachOptions{})
	if len(plan.Findings) > 0 || !plan.Result.Uses("shop") {
		t.Fatalf("not attached: %v", plan.Findings)
	}
	if again := d.Attach(plan.Result, AttachOptions{}); len(again.Changes) > 0 || asJSON(t, again.Result) != asJSON(t, plan.Result) {
		t.Errorf("a second attach changed %v", again.Changes)
	}
	if other := Detach("sho", plan.Result); len(other.Changes) > 0 {
		t.Errorf("another stack's detach changed %v", other.Changes)
	}
	if diff := cmp.Diff(before, asJSON(t, Detach("shop", plan.Result).Result)); diff != "" {
		t.Errorf("detach left a difference:\n%s", diff)
	}
	if asJSON(t, original) != before {
		t.Error("planning changed its input")
	}
}

func TestFirstPartyPatternsFollowTheSettings(t *testing.T) {
	old := newDeployment(t, config.Values{"px_custom_first_party_xhr_endpoint": "/old"})
	dist := old.Attach(newDistribution(siteBehavior("*.js", cachingOptimized)), AttachOptions{}).Result
	d := newDeployment(t, config.Values{"px_custom_first_party_xhr_endpoint": "/t"})
	dist = d.Attach(dist, AttachOptions{}).Result

	for path, want := range map[string]bool{
		"/app12345/init.js": true, "/app12345/captcha/captcha.js": true, "/app12345/xhr": true, "/t": true, "/t/api": true,
		"/toys": false, "/old/api": false, "/app12345/xhr-demo": false, "/app12345/init.json": false, "/app12345/": false,
	} {
		if got := isFirstParty("shop", dist.behaviorFor(path)); got != want {
			t.Errorf("%s is first party: %t, want %t", path, got, want)
		}
	}

	slices.Reverse(dist.Config.CacheBehaviors.Items)
	if plan := d.Attach(dist, AttachOptions{}); len(plan.Changes) != 1 || len(plan.Findings) > 0 {
		t.Errorf("with *.js first: changes %v, findings %v; want only the move", plan.Changes, plan.Findings)
	}
}

func TestAttach(t *testing.T) {
	const enforcer, response = "viewer-request shop-viewer-request:2 with the body", "origin-response shop-origin-response:2"
	const baker, atOrigin = "viewer-response shop-origin-response:2", "origin-request shop-viewer-request:2 with the body"
	edgeFunction := func(c *types.DistributionConfig) {
		c.DefaultCacheBehavior.FunctionAssociations = &types.FunctionAssociations{Items: []types.FunctionAssociation{{EventType: viewerResponse}}}
	}
	occupy := func(name string) func(*types.DistributionConfig) {
		return func(c *types.DistributionConfig) {
			c.DefaultCacheBehavior.LambdaFunctionAssociations = lambdas(foreign(name, viewerRequest))
		}
	}
	caching := []types.CacheBehavior{siteBehavior("/img/*", cachingOptimized)}
	for _, tc := range []struct {
		name      string
		values    config.Values
		behaviors []types.CacheBehavior
		edit      func(*types.DistributionConfig)
		atOrigin  bool
		options   AttachOptions

		lambdas   []string // on the default behaviour; not checked if there is an error
		noCaching bool
		findings  []string
	}{
		{name: "nothing caches", lambdas: []string{enforcer, response}, noCaching: true},
		{name: "one behaviour caches", behaviors: caching, lambdas: []string{enforcer, response, baker}},
		{name: "that behaviour is skipped", behaviors: caching, options: AttachOptions{Skip: []string{"img/*"}},
			lambdas: []string{enforcer, response}, noCaching: true, findings: []string{"warning unprotected"}},
		{name: "an unknown policy counts as caching", behaviors: []types.CacheBehavior{siteBehavior("/x", "unknown")}, lambdas: []string{enforcer, response, baker}},
		{name: "another distribution relied on the option", behaviors: caching, values: config.Values{CachingOption: "true"},
			options: AttachOptions{Others: []Distribution{newDistribution()}}, lambdas: []string{enforcer, response, baker}, findings: []string{"warning pxhd-unset"}},
		{name: "VPC origin", edit: func(c *types.DistributionConfig) { c.Origins.Items[0].VpcOriginConfig = &types.VpcOriginConfig{} },
			lambdas: []string{enforcer, baker}, findings: []string{"warning vpc-origin"}},
		{name: "trigger taken", edit: occupy("auth:1"), findings: []string{"error occupied-trigger"}},
		{name: "trigger taken by a stack with a longer name", edit: occupy("shop-eu-viewer-request:1"), findings: []string{"error occupied-trigger"}},
		{name: "trigger replaced", edit: occupy("auth:1"), options: AttachOptions{Replace: true}, lambdas: []string{enforcer, response}, noCaching: true},
		{name: "CloudFront Function on the other viewer trigger", edit: edgeFunction, options: AttachOptions{Replace: true}, findings: []string{"error occupied-trigger"}},
		{name: "origin-request beside a CloudFront Function", edit: edgeFunction, atOrigin: true, lambdas: []string{atOrigin, response}, noCaching: true},
		{name: "origin-request with caching", behaviors: caching, atOrigin: true, findings: []string{"error cached-origin-request", "warning pxhd-unset"}},
		{name: "endpoint over a behaviour of the site", behaviors: caching, values: config.Values{"px_custom_first_party_xhr_endpoint": "/img"},
			findings: []string{"error first-party-conflict"}},
	} {
		t.Run(tc.name, func(t *testing.T) {
			d, dist := newDeployment(t, tc.values), newDistribution(tc.behaviors...)
			if tc.edit != nil {
				tc.edit(&dist.Config)
			}
			if tc.atOrigin {
				d.Stack.EnforcerTrigger = originRequest
			}
			plan := d.Attach(dist, tc.options)
			if got := summary(plan.Findings); !slices.Equal(got, tc.findings) {
				t.Fatalf("findings %v, want %v", plan.Findings, tc.findings)
			}
			if plan.Findings.Count(Error) > 0 {
				return
			}
			var got []string
			associations := plan.Result.Config.DefaultCacheBehavior.LambdaFunctionAssociations
			for _, lambda := range associations.Items {
				got = append(got, string(lambda.EventType)+" "+describe(lambda))
			}
			if !slices.Equal(got, tc.lambdas) || int(aws.ToInt32(associations.Quantity)) != len(got) || plan.NoCaching != tc.noCaching {
				t.Errorf("got %q and NoCaching %t, want %q and %t", got, plan.NoCaching, tc.lambdas, tc.noCaching)
			}
		})
	}
}
