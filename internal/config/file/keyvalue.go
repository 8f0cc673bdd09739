package file

import (
	"fmt"
	"regexp"
	"strings"
)

// A comment follows a space, outside quotes.
var quotedOrComment = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'[^']*'|\s#.*`)

// parseKeyValue reads one name=value a line. A value goes on over further
// lines after a comma or a backslash, or while its bracket or quote is open.
func parseKeyValue(text string) ([]entry, error) {
	var entries []entry
	var lines []string // of the last entry's value
	finish := func() {
		if len(entries) > 0 {
			entries[len(entries)-1].value = strings.Join(lines, "\n")
		}
	}
	for i, line := range strings.Split(text, "\n") {
		if line = strings.TrimSpace(line); isBlank(line) {
			continue
		}
		switch parts := assignment.FindStringSubmatch(line); {
		case parts != nil:
			finish()
			entries = append(entries, entry{name: parts[1], line: i + 1})
			lines = []string{withoutComment(parts[2])}
		case len(lines) > 0 && goesOn(lines):
			last := len(lines) - 1
			lines[last] = strings.TrimSuffix(lines[last], `\`)
			lines = append(lines, withoutComment(line))
		default:
			return nil, fmt.Errorf("line %d is not option=value; start it with # if it is a comment", i+1)
		}
	}
	finish()
	return entries, nil
}

func withoutComment(value string) string {
	return strings.TrimSpace(quotedOrComment.ReplaceAllStringFunc(value, func(match string) string {
		if match[0] == '"' || match[0] == '\'' {
			return match
		}
		return ""
	}))
}

func goesOn(lines []string) bool {
	first, last := lines[0], lines[len(lines)-1]
	if strings.HasSuffix(last, ",") || strings.HasSuffix(last, `\`) {
		return true
	}
	if first == "" {
		return false
	}
	// A line can end with the bracket of an inner list, so brackets stay open until the next option.
	return first[0] == '[' || first[0] == '{' ||
		(first[0] == '"' || first[0] == '\'') && (len(lines) == 1 && len(first) == 1 || !strings.HasSuffix(last, first[:1]))
}
