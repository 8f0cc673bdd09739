//go:build unix

package nodehost

import (
	"os/exec"
	"syscall"
)

func startGroup(command *exec.Cmd) error {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return command.Start()
}

// A signal fails only if the group is gone, which the next invocation reports.

func killGroup(pid int) { _ = syscall.Kill(-pid, syscall.SIGKILL) }

func freezeGroup(pid int, frozen bool) {
	signal := syscall.SIGCONT
	if frozen {
		signal = syscall.SIGSTOP
	}
	_ = syscall.Kill(-pid, signal)
}
