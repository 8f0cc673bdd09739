package stackcmd

import (
	"context"
	"fmt"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/deploy"
)

// editFlags are the flags that attach and detach share.
type editFlags struct {
	consent
	noWait bool
}

func (f *editFlags) addFlags(cmd *cobra.Command) {
	f.consent.addFlags(cmd)
	cmd.Flags().BoolVar(&f.noWait, "no-wait", false, "return without waiting for the change to reach every edge location")
}

// editResult is what attach and detach print with --json.
type editResult struct {
	Distribution string          `json:"distribution"`
	Changes      []deploy.Change `json:"changes"`
	Findings     deploy.Findings `json:"findings"`
	Applied      bool            `json:"applied"`
}

// edit shows a plan and, if it is sound and the user agrees, calls apply.
func (in invocation) edit(ctx context.Context, plan deploy.Plan, c consent, apply func() error) error {
	result := editResult{plan.Result.ID, append([]deploy.Change{}, plan.Changes...), append(deploy.Findings{}, plan.Findings...), false}
	in.printChanges(result)
	in.printFindings(plan.Findings)

	if n := plan.Findings.Count(deploy.Error); n > 0 {
		return in.finish(result, command.Finding(fmt.Errorf("nothing was changed; fix the %s first", plural(n, "error"))))
	}
	if len(plan.Changes) == 0 || c.dryRun {
		return in.finish(result, nil)
	}
	err := in.confirm(ctx, c)
	if err == nil {
		err = apply()
	}
	result.Applied = err == nil
	return in.finish(result, err)
}

func (in invocation) printChanges(result editResult) {
	if len(result.Changes) == 0 {
		in.say("%s needs no change.", result.Distribution)
		return
	}
	in.say("Plan for %s:", result.Distribution)
	table := tabwriter.NewWriter(in.text(), 0, 0, 2, ' ', 0)
	for _, change := range result.Changes {
		fmt.Fprintf(table, "  %s\t%s\t%s\n", change.Action, change.Where, change.What)
	}
	table.Flush()
}

func (in invocation) awaitRollout(ctx context.Context, id string) error {
	return in.await(ctx, id+" to reach every edge location", 30*time.Minute, func() (bool, error) { return in.account.Deployed(ctx, id) })
}

func errStackOwns(stack deploy.Stack) error {
	return fmt.Errorf("stack %s created %s and would undo any edit; change it with `sam deploy`", stack.Name, stack.Distribution)
}
