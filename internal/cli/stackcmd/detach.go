package stackcmd

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/deploy"
	"github.com/pxedge/pxedge/internal/deploy/account"
)

func detachCommand(globals *command.Globals) *cobra.Command {
	var flags editFlags
	cmd := &cobra.Command{
		Use:   "detach DISTRIBUTION",
		Short: "Take the stack's functions off a distribution",
		Long: `Remove the stack's functions, its first-party behaviours and their origin from a distribution.
Everything else stays as it is. DISTRIBUTION is an id, an ARN or a domain name.

To stop enforcing within a minute, run "pxedge config set px_module_enabled false" instead.`,
		Example: `  pxedge detach E2QWRUHAPOMQZL --dry-run
  pxedge detach shop.example.com --yes`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeDistributions(globals),
		RunE: connected(globals, func(ctx context.Context, in invocation, args []string) error {
			plan, err := in.planDetach(ctx, args[0])
			if err != nil {
				return err
			}
			return in.edit(ctx, plan, flags.consent, func() error { return in.applyDetach(ctx, plan, flags.noWait) })
		}),
	}
	flags.addFlags(cmd)
	return cmd
}

func (in invocation) planDetach(ctx context.Context, name string) (deploy.Plan, error) {
	all, err := in.account.Distributions(ctx)
	if err != nil {
		return deploy.Plan{}, err
	}
	id, err := findDistribution(all, name)
	if err != nil {
		return deploy.Plan{}, err
	}
	stack, err := in.account.Stack(ctx)
	if err != nil && !errors.Is(err, account.ErrNoStack) {
		return deploy.Plan{}, err
	}
	if id == stack.Distribution {
		return deploy.Plan{}, errStackOwns(stack)
	}
	dist, err := in.account.Distribution(ctx, id)
	if err != nil {
		return deploy.Plan{}, err
	}
	return deploy.Detach(in.Stack, dist), nil
}

func (in invocation) applyDetach(ctx context.Context, plan deploy.Plan, noWait bool) error {
	id := plan.Result.ID
	if err := in.account.Update(ctx, plan.Result); err != nil {
		return err
	}
	if noWait {
		in.say("%s is rolling out, which can take 15 minutes.", id)
		return nil
	}
	if err := in.awaitRollout(ctx, id); err != nil {
		return err
	}
	in.say("%s no longer runs stack %s.", id, in.Stack)
	return nil
}
