package commandtest

import (
	"fmt"
	"io"
	"net/http"
	"strings"
)

// ShopStack answers for AWS as if only the stack "shop" existed, with these
// parameters and this secret.
func ShopStack(parameters map[string]string, secret string) http.HandlerFunc {
	var list []string
	for name, value := range parameters {
		list = append(list, fmt.Sprintf(`{"Name":"/pxedge/shop/%s","Value":%q}`, name, value))
	}
	return func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		isShop := strings.Contains(string(body), "pxedge/shop")
		switch wantsSecret := strings.HasSuffix(r.Header.Get("X-Amz-Target"), "GetSecretValue"); {
		case isShop && wantsSecret:
			fmt.Fprintf(w, `{"SecretString":%q}`, secret)
		case isShop:
			fmt.Fprintf(w, `{"Parameters":[%s]}`, strings.Join(list, ","))
		case wantsSecret:
			http.Error(w, `{"__type":"ResourceNotFoundException"}`, http.StatusBadRequest)
		default:
			fmt.Fprint(w, `{"Parameters":[]}`)
		}
	}
}
