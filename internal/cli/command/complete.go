package command

import (
	"cmp"
	"os"
	"regexp"
	"slices"
	"strings"

	awsconfig "github.com/aws/aws-sdk-go-v2/config"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// CompleteWith has the shell offer these choices for a flag, and no file names.
func CompleteWith(cmd *cobra.Command, flag string, choices ...string) {
	// This fails only for a flag that does not exist, or is completed already.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// completeFlags stops the shell from offering file names for what is not a file.
func completeFlags(cmd *cobra.Command) {
	if !cmd.HasParent() {
		_ = cmd.RegisterFlagCompletionFunc("profile", completeProfiles)
		CompleteWith(cmd, "stack")
		return
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !TakesPath(flag) && flag.NoOptDefVal == "" {
			CompleteWith(cmd, flag.Name)
		}
	})
	if takesNoArguments := !strings.Contains(cmd.Use, " "); takesNoArguments && cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = cobra.NoFileCompletions
	}
}

// TakesPath goes by the flag's help.
func TakesPath(flag *pflag.Flag) bool {
	placeholder, _ := pflag.UnquoteUsage(flag)
	return slices.Contains([]string{"file", "directory"}, strings.ToLower(placeholder))
}

// The SDK can load a profile, but not list them.
func completeProfiles(*cobra.Command, []string, string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	for path, section := range map[string]string{
		cmp.Or(os.Getenv("AWS_CONFIG_FILE"), awsconfig.DefaultSharedConfigFilename()):                  `(?m)^\s*\[(?:profile\s+([^\]\s]+)|(default))\s*\]`,
		cmp.Or(os.Getenv("AWS_SHARED_CREDENTIALS_FILE"), awsconfig.DefaultSharedCredentialsFilename()): `(?m)^\s*\[([^\]\s]+)()\]`,
	} {
		text, _ := os.ReadFile(path) // a shell has nowhere to show an error
		for _, match := range regexp.MustCompile(section).FindAllStringSubmatch(string(text), -1) {
			names = append(names, match[1]+match[2])
		}
	}
	slices.Sort(names)
	return slices.Compact(names), cobra.ShellCompDirectiveNoFileComp
}
