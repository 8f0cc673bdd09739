package stackcmd

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/deploy"
)

// consent holds the flags of a command that shows a plan and then asks.
type consent struct{ yes, dryRun bool }

func (c *consent) addFlags(cmd *cobra.Command) {
	cmd.Flags().BoolVarP(&c.yes, "yes", "y", false, "do not ask before applying the plan")
	cmd.Flags().BoolVar(&c.dryRun, "dry-run", false, "show the plan and change nothing")
	cmd.MarkFlagsMutuallyExclusive("yes", "dry-run")
}

// confirm returns an error unless the user agrees.
func (in invocation) confirm(ctx context.Context, c consent) error {
	if c.yes {
		return nil
	}
	fmt.Fprint(in.cmd.ErrOrStderr(), "Apply this plan? [y/N] ")
	answers := make(chan string, 1)
	go func() { // apart, so that Ctrl-C ends the wait
		line, _ := bufio.NewReader(in.cmd.InOrStdin()).ReadString('\n')
		answers <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case answer := <-answers:
		if answer == "y" || answer == "yes" {
			return nil
		}
	case <-ctx.Done():
	}
	return errors.New("nothing was changed; answer y, or pass --yes")
}

// text is where prose goes: with --json, standard output holds only the result.
func (in invocation) text() io.Writer {
	if in.JSON {
		return in.cmd.ErrOrStderr()
	}
	return in.cmd.OutOrStdout()
}

func (in invocation) say(format string, args ...any) { fmt.Fprintf(in.text(), format+"\n", args...) }

func (in invocation) progress(format string, args ...any) {
	fmt.Fprintf(in.cmd.ErrOrStderr(), format+"\n", args...)
}

// finish prints the result if JSON was asked for, and passes err on.
func (in invocation) finish(result any, err error) error {
	if !in.JSON {
		return err
	}
	return errors.Join(err, command.PrintJSON(in.cmd.OutOrStdout(), result))
}

// printFindings shows each problem once, with all the places that have it.
func (in invocation) printFindings(findings deploy.Findings) {
	var distinct []deploy.Finding
	places := map[deploy.Finding][]string{}
	for _, f := range findings {
		where := f.Where
		f.Where = ""
		if places[f] == nil {
			distinct = append(distinct, f)
		}
		places[f] = append(places[f], where)
	}
	for _, f := range distinct {
		in.say("%s: %s: %s\n  fix: %s", f.Severity, strings.Join(places[f], ", "), f.Problem, f.Fix)
	}
}

// await calls done, ever less often, until it reports true.
func (in invocation) await(ctx context.Context, what string, limit time.Duration, done func() (bool, error)) error {
	start := time.Now()
	for pause := time.Second; ; pause = min(2*pause, limit/60) {
		if finished, err := done(); finished || err != nil {
			return err
		}
		waited := time.Since(start).Round(time.Second)
		if waited > limit {
			return fmt.Errorf("gave up waiting for %s after %v; run the command again later", what, waited)
		}
		in.progress("Waiting for %s (%v so far; it is safe to interrupt)", what, waited)
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return errors.New("interrupted; run the command again to finish")
	}
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
