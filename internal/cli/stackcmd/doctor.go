package stackcmd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/deploy"
)

type diagnosis struct {
	Stack         string          `json:"stack"`
	Distributions []string        `json:"distributions"`
	Findings      deploy.Findings `json:"findings"`
}

func doctorCommand(globals *command.Globals) *cobra.Command {
	var strict bool
	cmd := &cobra.Command{
		Use:   "doctor [DISTRIBUTION...]",
		Short: "Check a deployed stack against its distributions",
		Long: `Check a stack's settings and secret, and the triggers, versions and policies of every
distribution that uses it, or of those named. Each finding says how to fix it. Nothing is changed.

The exit code is 3 if there is an error, or with --strict a warning.`,
		Example: `  pxedge doctor
  pxedge doctor --stack shop E2QWRUHAPOMQZL
  pxedge doctor --strict --json`,
		ValidArgsFunction: completeDistributions(globals),
		RunE: connected(globals, func(ctx context.Context, in invocation, args []string) error {
			result, err := in.diagnose(ctx, args)
			if err != nil {
				return err
			}
			in.printFindings(result.Findings)
			errs, warnings := result.Findings.Count(deploy.Error), result.Findings.Count(deploy.Warning)
			checked := strings.Join(append([]string{"stack " + result.Stack}, result.Distributions...), ", ")
			summary := fmt.Sprintf("%s: %s, %s", checked, plural(errs, "error"), plural(warnings, "warning"))
			if errs > 0 || strict && warnings > 0 {
				return in.finish(result, command.Finding(errors.New(summary)))
			}
			in.say("Checked %s.", summary)
			return in.finish(result, nil)
		}),
	}
	cmd.Flags().BoolVar(&strict, "strict", false, "fail on warnings too")
	return cmd
}

func (in invocation) diagnose(ctx context.Context, names []string) (diagnosis, error) {
	stack, err := in.stack(ctx)
	if err != nil {
		return diagnosis{}, err
	}
	values, err := in.account.Values(ctx)
	if err != nil {
		return diagnosis{}, err
	}
	settings, findings := deploy.CheckSettings(stack, values)
	result := diagnosis{stack.Name, []string{}, deploy.Findings{}}
	result.Findings = append(append(result.Findings, deploy.CheckStack(stack, settings)...), findings...)
	if settings == nil {
		return result, nil // without an app id, there is nothing to hold a distribution against
	}

	ids, err := in.chooseDistributions(ctx, stack, names)
	if err != nil {
		return diagnosis{}, err
	}
	if len(ids) == 0 {
		result.Findings = append(result.Findings, deploy.Finding{
			Severity: deploy.Error, Check: "not-attached", Where: "stack", Problem: "no distribution runs its functions",
			Fix: "run `pxedge attach DISTRIBUTION`, or deploy with OriginDomainName",
		})
		return result, nil
	}
	dists, err := in.readDistributions(ctx, ids)
	if err != nil {
		return diagnosis{}, err
	}
	policies, err := in.account.Policies(ctx, stack, dists...)
	if err != nil {
		return diagnosis{}, err
	}
	result.Distributions = ids
	for _, dist := range dists {
		result.Findings = append(result.Findings, deploy.Deployment{Stack: stack, Settings: settings, Policies: policies}.Check(dist)...)
	}
	return result, nil
}

// chooseDistributions returns the ids of those named, or else of all that belong to the stack.
func (in invocation) chooseDistributions(ctx context.Context, stack deploy.Stack, names []string) ([]string, error) {
	all, err := in.account.Distributions(ctx)
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		ids := usersOfStack(all)
		if stack.Distribution != "" && !slices.Contains(ids, stack.Distribution) {
			ids = append(ids, stack.Distribution)
		}
		return ids, nil
	}
	ids := make([]string, len(names))
	for i, name := range names {
		if ids[i], err = findDistribution(all, name); err != nil {
			return nil, err
		}
	}
	return ids, nil
}
