// Command viewer-request judges each request, and blocks or forwards it.
package main

import (
	"github.com/pxedge/pxedge/functions/hooks"
	"github.com/pxedge/pxedge/internal/edge"
	"github.com/pxedge/pxedge/internal/launch"
)

func main() { launch.Main(edge.NewViewerRequest, hooks.Hooks()) }
