package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// 7% of a core is what 128 MB buys. AWS does not document Lambda's period.
const (
	periodMicroseconds = "20000"
	quotaMicroseconds  = "1400"
)

// quota is a control group below the benchmark's own, for its children alone.
type quota struct{ directory string }

func newQuota(name string) (*quota, error) {
	parent, isV1 := ownGroup()
	if parent == "" {
		return nil, errors.New("this process is in no control group")
	}
	q := &quota{filepath.Join(parent, fmt.Sprint("pxedge-bench-", os.Getpid(), "-", name))}
	if err := os.Mkdir(q.directory, 0o755); err != nil {
		return nil, err
	}
	var err error
	if isV1 {
		err = cmp.Or(q.write("cpu.cfs_period_us", periodMicroseconds), q.write("cpu.cfs_quota_us", quotaMicroseconds))
	} else {
		err = q.write("cpu.max", quotaMicroseconds+" "+periodMicroseconds)
	}
	if err != nil {
		q.remove()
		return nil, err
	}
	return q, nil
}

func ownGroup() (directory string, isV1 bool) {
	for line := range strings.Lines(read("/proc/self/cgroup")) {
		switch parts := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(parts) < 3:
		case slices.Contains(strings.Split(parts[1], ","), "cpu"):
			return filepath.Join("/sys/fs/cgroup/cpu", parts[2]), true
		case parts[1] == "":
			directory = filepath.Join("/sys/fs/cgroup", parts[2])
		}
	}
	return directory, false
}

func (q *quota) impose(processes tree) error {
	for _, pid := range processes {
		if err := q.write("cgroup.procs", strconv.Itoa(pid)); err != nil {
			return err
		}
	}
	return nil
}

// write never creates a file, so it fails where the directory is no control group.
func (q *quota) write(name, value string) error {
	file, err := os.OpenFile(filepath.Join(q.directory, name), os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = file.WriteString(value)
	return err
}

func (q *quota) remove() { _ = os.Remove(q.directory) }
