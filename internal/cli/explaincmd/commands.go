package explaincmd

import (
	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
)

func Commands(*command.Globals) []*cobra.Command { return nil }
