// Package explaincmd holds `pxedge explain`, which runs saved requests through
// the enforcer and tells what it decides. It never calls HUMAN.
package explaincmd

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
)

type flags struct {
	command.Site
	inputFlags
	compare string
	brief   bool
}

var errCommandAsArgument = errors.New("save the cURL command in a file, or pipe it in; as an argument, its cookies would stay in the shell's history")

// Commands returns `pxedge explain`.
func Commands(globals *command.Globals) []*cobra.Command {
	f := &flags{Site: command.Site{Globals: globals}}
	cmd := &cobra.Command{
		Use:   "explain [FILE...]",
		Short: "Show step by step how a saved request is judged",
		Long: `Show step by step how saved requests are judged, without calling HUMAN.

A FILE holds CloudFront events, a HAR log, or a browser's "Copy as cURL" for bash
or cmd. Without one, or for "-", standard input is read.

The settings come from --settings, --from-stack, --stack NAME or --demo; otherwise
they are a new stack's. A token can be checked only with the site's cookie secret:
from --secret-file, those settings, or ` + command.SecretVariable + `.

With --compare, the exit code is 3 if any verdict would change.`,
		Example: `  pxedge explain --demo events/viewer-request-bot.json
  pbpaste | pxedge explain --from-stack
  pxedge explain --settings settings.yaml --host shop.example --brief visit.har
  pxedge explain --settings today.yaml --compare tomorrow.yaml visit.har`,
		Args: func(_ *cobra.Command, args []string) error {
			for _, arg := range args {
				if isCommand(arg) {
					return errCommandAsArgument
				}
			}
			return nil
		},
		RunE: f.run,
	}
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if isCommand(cmd.Flags().Arg(0)) {
			return errCommandAsArgument
		}
		return cmd.Root().FlagErrorFunc()(cmd, err)
	})
	f.AddFlags(cmd)
	cmd.Flags().StringVar(&f.compare, "compare", "", "list the verdicts that the settings in this `file` would change")
	cmd.Flags().BoolVar(&f.brief, "brief", false, "print one line for each request")
	cmd.Flags().StringVar(&f.at, "at", "", "judge at this `time`: 2026-05-01T12:00:00Z, now, or 10m for ten minutes ago (default: the capture's, else now)")
	cmd.Flags().StringVar(&f.ip, "ip", "", "the visitor's `address`, which only an event records")
	cmd.Flags().StringSliceVar(&f.hosts, "host", nil, "keep only the requests to this `host` (repeatable)")
	cmd.MarkFlagsMutuallyExclusive("compare", "brief")
	command.CompleteWith(cmd, "at", "now")
	return []*cobra.Command{cmd}
}

func isCommand(arg string) bool {
	first, _, _ := strings.Cut(strings.TrimSpace(arg), " ")
	return arg == "curl" || arg == "curl.exe" || strings.Contains(arg, "://") || first == "curl" && strings.ContainsAny(arg, `'"`)
}

func (f *flags) run(cmd *cobra.Command, paths []string) error {
	if err := f.parse(time.Now()); err != nil {
		return command.Usage(err)
	}
	// A terminal cuts a pasted line at 1 to 4 KB, and a line of cookies is often longer.
	if len(paths) == 0 && command.AtTerminal() {
		return command.Usage(errors.New("give a file, or pipe the clipboard in with pbpaste, wl-paste or Get-Clipboard"))
	}
	current, proposed, err := f.loadSites(cmd)
	if err != nil {
		return err
	}
	out := newPrinter(cmd, f.Globals.JSON, current, proposed)
	requests, err := f.readRequests(cmd, paths, out)
	if err != nil {
		return err
	}
	before, err := current.explainAll(cmd, requests)
	if err != nil {
		return err
	}
	if proposed == nil {
		return out.explanations(current.name, before, f.brief)
	}

	after, err := proposed.explainAll(cmd, requests)
	if err != nil {
		return err
	}
	c := compare(current.name, proposed.name, before, after)
	if err := out.comparison(c); err != nil || len(c.Changes) == 0 {
		return err
	}
	return command.Finding(fmt.Errorf("%d of %d verdicts would change", len(c.Changes), c.Requests))
}
