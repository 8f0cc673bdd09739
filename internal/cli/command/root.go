package command

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/version"
)

// Family builds a set of related commands.
type Family func(*Globals) []*cobra.Command

// Main runs the command line with these commands and returns the exit code.
func Main(families ...Family) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	root := NewRoot(families...)
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		// Cobra would check these later, when a failure no longer looks like a usage error.
		err := cmp.Or(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return ExitOK
	}
	if !started {
		err = Usage(err)
	}
	fmt.Fprintln(os.Stderr, "pxedge:", err)
	code := ExitCode(err)
	if code == ExitUsage {
		fmt.Fprintf(os.Stderr, "Run `%s --help` for usage.\n", cmd.CommandPath())
	}
	return code
}

// NewRoot returns the pxedge command with these commands under it.
func NewRoot(families ...Family) *cobra.Command {
	globals := &Globals{}
	root := &cobra.Command{
		Use:   "pxedge",
		Short: "Run, deploy and operate a HUMAN Security enforcer for CloudFront",
		Long: `pxedge runs, deploys and operates a HUMAN Security (PerimeterX) enforcer for CloudFront.

Exit codes: 0 success, 1 failure, 2 wrong usage, 3 a check found a problem or a difference.`,
		Example: `  pxedge dev                                        # try it locally, with no account
  pxedge config set px_module_mode active_blocking  # change a deployed stack
  pxedge doctor                                     # check a deployed stack`,
		Version:       version.Number,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	flags := root.PersistentFlags()
	flags.BoolVar(&globals.JSON, "json", false, "print the result as JSON")
	flags.StringVar(&globals.Profile, "profile", "", "AWS profile to use")
	flags.StringVar(&globals.Stack, "stack", cmp.Or(os.Getenv("PXEDGE_STACK"), "pxedge"), "stack name (or set PXEDGE_STACK)")

	root.AddCommand(versionCommand(globals))
	for _, family := range families {
		root.AddCommand(family(globals)...)
	}
	return root
}

func versionCommand(globals *Globals) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  pxedge version --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if globals.JSON {
				return PrintJSON(cmd.OutOrStdout(), map[string]string{"version": version.Number})
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "pxedge", version.Number)
			return err
		},
	}
}
