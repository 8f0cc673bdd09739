package file

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pxedge/pxedge/internal/config"
)

// Strings are matched so that the slashes of a URL do not start a comment.
var stringOrComment = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|(?://|#).*|(?s:/\*.*?\*/)`)

// parseJSON also accepts comments and trailing commas.
func parseJSON(text string) ([]entry, error) {
	text = config.DropTrailingCommas(stringOrComment.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '"' {
			return match
		}
		return " " + strings.Repeat("\n", strings.Count(match, "\n"))
	}))
	if err := json.Unmarshal([]byte(text), new(map[string]json.RawMessage)); err != nil {
		return nil, describeJSONError(text, err)
	}

	// Tokens show the repeated names that a map would hide.
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if opening, err := decoder.Token(); err != nil || opening != json.Delim('{') {
		return nil, errNoOptions
	}
	var entries []entry
	for line, counted := 1, 0; decoder.More(); {
		name, err := decoder.Token()
		offset := int(decoder.InputOffset())
		line, counted = line+strings.Count(text[counted:offset], "\n"), offset
		e := entry{name: fmt.Sprint(name), line: line}
		if err != nil || decoder.Decode(&e.value) != nil {
			return nil, errNoOptions
		}
		entries = append(entries, e)
	}
	return entries, nil
}

// describeJSONError leaves out the JSON package's message, which quotes the input.
func describeJSONError(text string, err error) error {
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return errNoOptions
	}
	fix := "check the commas and brackets, and put names and text in plain double quotes"
	if strings.Contains(syntax.Error(), "escape") {
		fix = `double each backslash, as in "\\d+"`
	}
	return fmt.Errorf("line %d is not valid JSON; %s", lineAt(text, max(int(syntax.Offset)-1, 0)), fix)
}
