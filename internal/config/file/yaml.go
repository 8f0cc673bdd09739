package file

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"
)

const quoteAdvice = "put a value that holds * & ! { } [ ] or a colon in single quotes"

func parseYAML(text string) ([]entry, error) {
	var entries []entry
	// Aliases can multiply a small file without end.
	nodesLeft := 100_000
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return entries, nil
		} else if err != nil {
			return nil, describeYAMLError(err)
		}
		root := document.Content[0]
		if root.Kind != yaml.MappingNode && root.Tag != "!!null" {
			return nil, errNoOptions
		}
		for i := 0; i+1 < len(root.Content); i += 2 {
			name := root.Content[i]
			value, err := yamlValue(root.Content[i+1], &nodesLeft)
			if err != nil {
				return nil, fmt.Errorf("line %d: %w", name.Line, err)
			}
			entries = append(entries, entry{name.Value, name.Line, value})
		}
	}
}

func describeYAMLError(err error) error {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	if strings.Contains(message, "anchor") {
		message = "a value starts with * or &" // the library would quote it, and it could be a secret
	}
	return fmt.Errorf("%s; indent with spaces, and %s", message, quoteAdvice)
}

// yamlValue keeps every scalar as it was typed, so that YAML's own ideas about
// 010, 1e3 or no cannot change it.
func yamlValue(node *yaml.Node, nodesLeft *int) (any, error) {
	if *nodesLeft--; *nodesLeft < 0 {
		return nil, errors.New("aliases repeat too much; write the values out")
	}
	switch {
	case node.Kind == yaml.AliasNode:
		return yamlValue(node.Alias, nodesLeft)
	case !strings.HasPrefix(node.Tag, "!!"):
		return nil, errors.New("a value starts with !; " + quoteAdvice)
	case node.Tag == "!!null":
		return nil, nil
	case node.Kind == yaml.ScalarNode:
		return node.Value, nil
	}
	values := make([]any, len(node.Content))
	for i, child := range node.Content {
		var err error
		if values[i], err = yamlValue(child, nodesLeft); err != nil {
			return nil, err
		}
	}
	if node.Kind == yaml.SequenceNode {
		return values, nil
	}
	object := map[string]any{}
	for i := 0; i+1 < len(values); i += 2 {
		name := node.Content[i].Value
		if _, repeated := object[name]; repeated {
			return nil, fmt.Errorf("the field on line %d is repeated; start each entry of a list with a dash", node.Content[i].Line)
		}
		object[name] = values[i+1]
	}
	return object, nil
}
