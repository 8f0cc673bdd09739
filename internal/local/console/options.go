package console

import (
	"context"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/local/harness"
)

const maxValueBytes = 64 << 10

// option is a row of the page's form.
type option struct {
	Name    string   `json:"name"`
	Group   string   `json:"group"`
	Help    string   `json:"help"`
	Choices []string `json:"choices"`
	Default string   `json:"default"`
	Value   string   `json:"value"` // empty for the default
}

// isEditable keeps the secrets off the page, and HUMAN's address on the stand-in.
func isEditable(o config.Option) bool {
	return !o.Secret && !slices.Contains(harness.BackendOptions, o.Name)
}

func (c *Console) options() (list []option) {
	values := c.harness.Values()
	for _, o := range config.Options() {
		if !isEditable(o) {
			continue
		}
		value := values[o.Name]
		if clean, err := o.Clean(value); value != "" && err == nil {
			value = clean
		}
		list = append(list, option{o.Name, o.Group, o.Help, o.Choices, o.Default, value})
	}
	return list
}

// setOption takes the body as the value, and an empty one as the default.
func (c *Console) setOption(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	o, known := config.Lookup(name)
	text, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxValueBytes))
	switch {
	case !known:
		err = config.Unknown(name)
	case !isEditable(o):
		err = errors.New(o.Name + " cannot be changed here")
	case err == nil:
		c.editing.Lock()
		defer c.editing.Unlock()
		edits := maps.Clone(c.edits)
		edits[o.Name] = strings.TrimSpace(string(text))
		err = c.apply(c.base, edits)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
	}
}

// Reload takes a new reading of the settings file. An option that changed
// there wins over an earlier edit on the page. If the file could not be read,
// or is invalid, the settings stay and the page says why.
func (c *Console) Reload(base config.Values, err error) error {
	c.editing.Lock()
	defer c.editing.Unlock()
	if err == nil {
		edits := maps.Clone(c.edits)
		maps.DeleteFunc(edits, func(name, _ string) bool { return base[name] != c.base[name] })
		err = c.apply(base, edits)
	}
	if c.fileProblem = ""; err != nil {
		c.fileProblem = err.Error()
	}
	c.changes.raise()
	return err
}

func (c *Console) apply(base, edits config.Values) error {
	values := config.Values{}
	maps.Copy(values, base)
	maps.Copy(values, edits)
	if err := c.harness.Replace(values); err != nil {
		return err
	}
	c.base, c.edits = base, edits
	defer c.changes.raise()
	c.harness.CloudFront.Invalidate() // a cached page names the old sensor path
	return c.harness.Restart(context.Background())
}
