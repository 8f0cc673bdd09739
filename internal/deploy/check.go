package deploy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"
)

const (
	viewerRequest  = types.EventTypeViewerRequest
	originRequest  = types.EventTypeOriginRequest
	originResponse = types.EventTypeOriginResponse
	viewerResponse = types.EventTypeViewerResponse

	contextHeader = "x-px-context"

	forwardAll = "give the behaviour the origin request policy AllViewer (" + AllViewer +
		"), or AllViewerExceptHostHeader (" + AllViewerExceptHost + ") if the origin needs its own Host"
	disableCaching = "give the behaviour the cache policy CachingDisabled (" + CachingDisabled + ")"
)

// Check returns what is wrong with the way dist uses the stack.
func (d Deployment) Check(dist Distribution) Findings {
	var found Findings
	if !dist.Uses(d.Stack.Name) {
		found.at(dist.ID).add(Error, "not-attached", d.reattach(dist), "no behaviour runs a function of stack %s", d.Stack.Name)
		return found
	}
	for _, b := range dist.behaviors() {
		report := found.at(dist.place(b))
		switch {
		case b.uses(d.Stack.Name, firstPartyFunction):
			d.checkFirstParty(report, dist, b)
		case b.uses(d.Stack.Name, functions...):
			d.checkEnforcer(report, dist, b)
			d.checkResponseSide(report, dist, b)
		default:
			report.add(Warning, "unprotected", d.reattach(dist)+", or make sure that its origin serves nothing that needs protection",
				"the enforcer does not run here. CloudFront also sends paths such as /login/../x here if they resolve to a match")
		}
	}
	d.checkVersions(found.at(dist.ID), dist)
	d.checkCoverage(found.at(dist.ID), dist)
	checkErrorPages(found.at(dist.ID), dist, errorIf(d.Settings.Blocking))
	return found
}

// reattach says how to bring a distribution's triggers back in line.
func (d Deployment) reattach(dist Distribution) string {
	if dist.ID == d.Stack.Distribution {
		return "undo any edit made outside the stack, and run `sam deploy` with parameters that match the settings"
	}
	return fmt.Sprintf("run `pxedge attach %s`", dist.ID)
}

func (d Deployment) checkEnforcer(report reporter, dist Distribution, b behavior) {
	atViewer := b.runs(d.Stack.Name, enforcerFunction, viewerRequest)
	atOrigin := b.runs(d.Stack.Name, enforcerFunction, originRequest)
	trigger := viewerRequest
	switch {
	case atViewer && atOrigin:
		report.add(Error, "enforced-twice", d.reattach(dist), "the enforcer is on both request triggers, so HUMAN hears of each request twice")
	case atOrigin:
		trigger = originRequest
		d.checkOriginPlacement(report, dist, b)
	case !atViewer:
		report.add(Error, "missing-trigger", d.reattach(dist), "the enforcer is on neither viewer-request nor origin-request")
		return
	}
	if lambda, _ := b.lambdaAt(trigger); !aws.ToBool(lambda.IncludeBody) {
		report.add(Error, "include-body", d.reattach(dist), "IncludeBody is off, so logins and GraphQL operations go unread")
	}
	if aws.ToBool(deref(b.GrpcConfig).Enabled) {
		report.add(Error, "grpc", "turn gRPC off here, and give gRPC an origin and a behaviour of its own",
			"gRPC is on, and a gRPC request runs no function")
	}
}

func (d Deployment) checkOriginPlacement(report reporter, dist Distribution, b behavior) {
	forwards := d.Policies.of(b)
	if forwards.caches() {
		report.add(Error, "cached-origin-request", disableCaching+", or deploy with EnforcerTrigger=viewer-request",
			"the enforcer is at origin-request and the behaviour caches: a hit goes unchecked, and a block page could be served to others")
	}
	if dist.hasVPCOrigin(b) {
		report.add(Error, "vpc-origin", "deploy with EnforcerTrigger=viewer-request", "a VPC origin allows no origin-request trigger")
	}
	hasTokens := forwards.cookie("_px3") && forwards.cookie("_px2") && forwards.cookie("_pxhd") && forwards.cookie("_pxvid")
	if !forwards.viewerHeaders() || !forwards.header("user-agent") || !hasTokens || !forwards.wholeQuery() {
		report.add(Error, "hidden-request", forwardAll,
			"at origin-request the enforcer sees only what is forwarded, and the policies leave out headers, cookies or the query")
	} else if !forwards.header("host") {
		report.add(Warning, "hidden-host", "use the origin request policy AllViewer ("+AllViewer+") if the origin accepts the site's name",
			"Host is not forwarded, so HUMAN is told the origin's name in place of the site's")
	}
}

func (d Deployment) checkResponseSide(report reporter, dist Distribution, b behavior) {
	forwards := d.Policies.of(b)
	atOrigin := b.runs(d.Stack.Name, responseFunction, originResponse)
	atViewer := b.runs(d.Stack.Name, responseFunction, viewerResponse)
	// On other behaviours origin-response has nothing to do.
	originHasWork := b.allowsPost() || d.Settings.NoCaching || d.logsInByGet()

	switch {
	case dist.hasVPCOrigin(b):
		report.add(Warning, "vpc-origin", "have the origin report logins itself, with px_additional_s2s_activity_header_enabled",
			"a VPC origin allows no origin-response trigger, so login results are not reported")
	case !atOrigin:
		report.add(errorIf(originHasWork), "missing-trigger", d.reattach(dist),
			"nothing of the stack is at origin-response, which reports logins and sets _pxhd on uncached responses")
	case !originHasWork:
	case !forwards.header(contextHeader) && !b.runs(d.Stack.Name, enforcerFunction, originRequest):
		report.add(Error, "context-dropped", forwardAll, "the policies drop %s, so origin-response neither reports logins nor sets _pxhd", contextHeader)
	case forwards.noCookies():
		report.add(Warning, "set-cookie-stripped", forwardAll, "no cookie is forwarded, so CloudFront may strip the Set-Cookie for _pxhd")
	}

	if forwards.cache.headers.has(contextHeader) && forwards.caches() {
		report.add(Warning, "context-in-cache-key", "forward it in the origin request policy instead",
			"%s differs on every request, and it is in the cache key", contextHeader)
	}
	if d.Settings.NoCaching && forwards.caches() {
		report.add(Error, "pxhd-cached",
			fmt.Sprintf("run `pxedge config set %s false`, %s, then invalidate the cache", CachingOption, d.reattach(dist)),
			"%s is true but the behaviour caches, so one visitor's _pxhd could be served to others", CachingOption)
	}
	if !d.Settings.NoCaching && !atViewer {
		report.add(Warning, "pxhd-unset", d.reattach(dist)+"; at origin-request, disable caching on every protected behaviour first",
			"%s is false and nothing of the stack is at viewer-response, so GET responses carry no _pxhd", CachingOption)
	}
	if b.allowsPost() && b.runs(d.Stack.Name, enforcerFunction, viewerRequest) {
		d.checkOriginHeaders(report, forwards)
	}
}

// checkOriginHeaders looks for headers that the enforcer adds for the origin, and that never arrive.
func (d Deployment) checkOriginHeaders(report reporter, forwards forwarding) {
	headers := []string{d.Settings.EnrichmentHeader}
	if d.Settings.Login.Enabled {
		headers = append(headers, d.Settings.Login.CompromisedHeader)
	}
	headers = slices.DeleteFunc(headers, func(name string) bool { return name == "" || forwards.header(name) })
	if len(headers) > 0 {
		report.add(Warning, "header-dropped", forwardAll, "the policies drop %s before the origin sees it", strings.Join(headers, " and "))
	}
}

func (d Deployment) checkVersions(report reporter, dist Distribution) {
	var stale []string
	for _, b := range dist.behaviors() {
		for _, lambda := range b.lambdas() {
			arn := aws.ToString(lambda.LambdaFunctionARN)
			function := functionOf(d.Stack.Name, arn)
			if function == "" || arn == d.Stack.version(function) || slices.Contains(stale, arn) {
				continue
			}
			stale = append(stale, arn)
			report.add(Error, "stale-version", d.reattach(dist), "runs %s, but the stack has %s", shortName(arn), shortName(d.Stack.version(function)))
		}
	}
}

func checkErrorPages(report reporter, dist Distribution, severity Severity) {
	for _, page := range deref(dist.Config.CustomErrorResponses).Items {
		code, path := aws.ToInt32(page.ErrorCode), aws.ToString(page.ResponsePagePath)
		if code == 403 && path != "" {
			report.add(severity, "custom-403",
				"remove the custom error response for 403 before blocking; for a single-page app on S3, allow s3:ListBucket and map 404 instead",
				"the custom 403 page %s would hide the challenge, so a blocked person could never get through", path)
		}
	}
}
