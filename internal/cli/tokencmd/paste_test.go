package tokencmd

import (
	"net/url"
	"slices"
	"strings"
	"testing"
)

func TestPasteAsPeopleGiveIt(t *testing.T) {
	raw := strings.Repeat("ab", 32) + ":c2FsdA==:1000:Y2l+aGVy/A=="
	for mobile, texts := range map[bool][]string{
		false: {
			raw, " " + raw + "\r\n", `"` + raw + `",`, "“" + raw + "”", raw[:40] + "\n  " + raw[40:], url.QueryEscape(raw),
			"_px3=" + raw, "_px3=" + raw + ";", `_px3="` + raw + `"; a=b`, "_px3=" + url.QueryEscape(raw), url.QueryEscape("_px3=" + raw),
			"Cookie: a=b; _px2=x; _px3=" + raw + "; c=d", "cookie:_px3=" + raw, `"Cookie": "_px3=` + raw + `",`,
			"cookie_consent=1; _px3=" + raw, "Set-Cookie: _px3=" + raw + "; Path=/",
			"-H 'Cookie: _px3=" + raw + "' \\", "-b '_px3=" + raw + "'",
		},
		true: {"3:" + raw, "X-PX-Authorization: 3:" + raw, "x-px-original-token: 3:" + raw, url.QueryEscape("3:" + raw)},
	} {
		for _, text := range texts {
			got, err := parsePaste(text, 3)
			if err != nil || !slices.Equal(got.tokens, []string{raw}) || got.version != 3 || got.mobile != mobile {
				t.Errorf("%q: %+v, %v", text, got, err)
			}
		}
	}
}

func TestPasteVersion(t *testing.T) {
	for text, want := range map[string]int{
		"eyJ1IjoxfQ==": 2, "c2FsdA==:1000:YQ==": 1, "1:c2FsdA==:1000:YQ==": 1, "_px=a": 1, "_px3=a; _px2=b": 2, "_px=a; _px3=b": 3,
		strings.Repeat("ab", 32) + ":c2FsdA==:10": 3, // cut short
	} {
		if got, err := parsePaste(text, 2); err != nil || got.version != want {
			t.Errorf("%q: version %d, %v; want %d", text, got.version, err, want)
		}
	}
}
