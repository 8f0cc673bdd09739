package stackcmd

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/deploy"
)

func attachCommand(globals *command.Globals) *cobra.Command {
	var flags editFlags
	var options deploy.AttachOptions
	cmd := &cobra.Command{
		Use:   "attach DISTRIBUTION",
		Short: "Protect an existing CloudFront distribution, or upgrade one",
		Long: `Put the stack's functions on every behaviour of a distribution, and add the first-party behaviours.
DISTRIBUTION is an id, an ARN or a domain name.

The plan is shown first. If a trigger is occupied or a policy is unsuitable, nothing is changed and
the exit code is 3. Run it again after each "sam deploy" to move to the new versions.`,
		Example: `  pxedge attach E2QWRUHAPOMQZL --dry-run
  pxedge attach shop.example.com --skip '/static/*'
  pxedge attach E2QWRUHAPOMQZL --replace --yes  # take over from another enforcer`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeDistributions(globals),
		RunE: connected(globals, func(ctx context.Context, in invocation, args []string) error {
			plan, settings, err := in.planAttach(ctx, args[0], options)
			if err != nil {
				return err
			}
			shown := plan
			if plan.NoCaching != settings.NoCaching {
				change := deploy.Change{Action: "change", Where: "settings", What: fmt.Sprintf("%s: %t", deploy.CachingOption, plan.NoCaching)}
				shown.Changes = append(slices.Clone(plan.Changes), change)
			}
			return in.edit(ctx, shown, flags.consent, func() error { return in.applyAttach(ctx, plan, settings, flags.noWait) })
		}),
	}
	flags.addFlags(cmd)
	cmd.Flags().StringArrayVar(&options.Skip, "skip", nil, "leave the behaviour with this path `pattern` (or \"default\") unprotected; may be repeated")
	cmd.Flags().BoolVar(&options.Replace, "replace", false, "take the place of other Lambda functions on the triggers needed")
	_ = cmd.RegisterFlagCompletionFunc("skip", cobra.NoFileCompletions) // fails only for an unknown flag
	return cmd
}

func (in invocation) planAttach(ctx context.Context, name string, options deploy.AttachOptions) (deploy.Plan, *config.Settings, error) {
	fail := func(err error) (deploy.Plan, *config.Settings, error) { return deploy.Plan{}, nil, err }
	stack, err := in.stack(ctx)
	if err != nil {
		return fail(err)
	}
	all, err := in.account.Distributions(ctx)
	if err != nil {
		return fail(err)
	}
	id, err := findDistribution(all, name)
	if err != nil {
		return fail(err)
	}
	if id == stack.Distribution {
		return fail(errStackOwns(stack))
	}
	values, err := in.account.Values(ctx)
	if err != nil {
		return fail(err)
	}
	settings, findings := deploy.CheckSettings(stack, values)
	if settings == nil {
		in.printFindings(findings)
		return fail(command.Finding(fmt.Errorf("nothing was changed; the settings of stack %s are unusable", stack.Name)))
	}

	others := slices.DeleteFunc(usersOfStack(all), func(other string) bool { return other == id })
	dists, err := in.readDistributions(ctx, append([]string{id}, others...))
	if err != nil {
		return fail(err)
	}
	policies, err := in.account.Policies(ctx, stack, dists...)
	if err != nil {
		return fail(err)
	}
	options.Others = dists[1:]
	plan := deploy.Deployment{Stack: stack, Settings: settings, Policies: policies}.Attach(dists[0], options)
	plan.Findings = slices.Concat(deploy.CheckStack(stack, settings), findings, plan.Findings)
	return plan, settings, nil
}

// applyAttach orders its steps so that the caching option is never true while a protected behaviour caches.
func (in invocation) applyAttach(ctx context.Context, plan deploy.Plan, settings *config.Settings, noWait bool) error {
	id := plan.Result.ID
	if settings.NoCaching && !plan.NoCaching {
		if err := in.account.SetNoCaching(ctx, false); err != nil {
			return err
		}
		wait := 2 * settings.Refresh // refreshes are jittered
		in.progress("Waiting %v for running functions to see that %s is false", wait, deploy.CachingOption)
		if err := sleep(ctx, wait); err != nil {
			return err
		}
	}
	if len(plan.Changes) > 0 {
		if err := in.account.Update(ctx, plan.Result); err != nil {
			return err
		}
	}

	turnsOn := plan.NoCaching && !settings.NoCaching
	if noWait {
		in.say("%s is rolling out, which can take 15 minutes.", id)
		if turnsOn {
			in.say("Run this again afterwards, without --no-wait, to set %s. Until then GET responses carry no _pxhd.", deploy.CachingOption)
		}
		return nil
	}
	if err := in.awaitRollout(ctx, id); err != nil {
		return err
	}
	if turnsOn {
		if err := in.account.SetNoCaching(ctx, true); err != nil {
			return err
		}
	}
	mode := "monitor"
	if settings.Blocking {
		mode = "active_blocking"
	}
	in.say("%s runs stack %s, in %s mode.", id, in.Stack, mode)
	return nil
}
