// Command pxedge runs, deploys and operates the enforcer.
package main

import (
	"os"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/cli/devcmd"
	"github.com/pxedge/pxedge/internal/cli/explaincmd"
	"github.com/pxedge/pxedge/internal/cli/settingscmd"
	"github.com/pxedge/pxedge/internal/cli/stackcmd"
	"github.com/pxedge/pxedge/internal/cli/tokencmd"
)

var families = []command.Family{
	devcmd.Commands,
	explaincmd.Commands,
	tokencmd.Commands,
	settingscmd.Commands,
	stackcmd.Commands,
}

func main() { os.Exit(command.Main(families...)) }
