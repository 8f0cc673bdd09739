package config

import (
	"encoding/json"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// trim also removes the invisible characters that pasting brings along.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b'
	})
}

// closingQuote returns the quote that ends the one at the start of text, if any.
func closingQuote(text string) string {
	switch first, _ := utf8.DecodeRuneInString(text); first {
	case '"', '\'':
		return text[:1]
	case '“':
		return "”"
	case '‘':
		return "’"
	}
	return ""
}

// cutQuoted reads the quoted string at the start of text. Double quotes take
// JSON's escapes, unless a backslash cannot be one, as in "\d+".
func cutQuoted(text string) (content, rest string, ok bool) {
	closing := closingQuote(text)
	if closing == "" {
		return "", text, false
	}
	for i := len(closing); i < len(text); i++ {
		if closing == `"` && text[i] == '\\' {
			i++
		} else if strings.HasPrefix(text[i:], closing) {
			end := i + len(closing)
			// JSON's \b is a backspace, which nobody who types a regex means.
			if closing != `"` || json.Unmarshal([]byte(text[:end]), &content) != nil || strings.Contains(content, "\b") {
				content = text[len(closing):i]
			}
			return content, text[end:], true
		}
	}
	return "", text, false
}

// unquote trims text and removes one pair of quotes around it.
func unquote(text string) string {
	text = trim(text)
	if content, rest, ok := cutQuoted(text); ok && (rest == "" || rest == ",") {
		return trim(content)
	}
	return text
}

// word cleans a value that cannot itself hold a comma or a space.
func word(text string) string { return unquote(strings.TrimRight(trim(text), ",")) }

// quote shows a value in a message. A long one is cut, since it could be a
// secret pasted into the wrong place.
func quote(text string) string {
	text = unquote(text)
	if runes := []rune(text); len(runes) > 56 {
		text = string(runes[:12]) + "…"
	}
	if strconv.CanBackquote(text) && !strings.Contains(text, `"`) {
		return `"` + text + `"` // leaves a regex's backslashes single
	}
	return strconv.Quote(text)
}

// isToken reports whether text can be the name of a header, cookie or method.
func isToken(text string) bool { return text != "" && onlyHas(text, "!#$%&'*+-.^_`|~") }

// onlyHas reports whether text holds only ASCII letters, digits and these marks.
func onlyHas(text, marks string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool {
		alphanumeric := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
		return !alphanumeric && !strings.ContainsRune(marks, r)
	})
}

// isOneLine also refuses the characters that cannot be seen in a value, or
// that a wrong encoding leaves, since it would silently fail to match.
func isOneLine(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool {
		return unicode.IsControl(r) || strings.ContainsRune("\u00a0\u200b\u2028\u2029\ufeff\ufffd", r)
	})
}

// oneOf joins choices for a message: "a, b or c".
func oneOf(choices []string) string {
	last := len(choices) - 1
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}

// DropTrailingCommas makes JSON of text that has a comma before a closing
// bracket. Every other byte keeps its place.
func DropTrailingCommas(text string) string {
	out := []byte(text)
	inString := false
	for i := 0; i < len(out); i++ {
		switch c := out[i]; {
		case inString && c == '\\':
			i++
		case c == '"':
			inString = !inString
		case !inString && c == ',':
			if rest := strings.TrimLeft(text[i+1:], " \t\r\n"); rest == "" || rest[0] == ']' || rest[0] == '}' {
				out[i] = ' '
			}
		}
	}
	return string(out)
}
