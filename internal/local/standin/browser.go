package standin

import (
	"bytes"
	"net/http"
	"sync"
)

// SensorBytes is the size of the sensor, which is about that of HUMAN's own.
const SensorBytes = 600 << 10

const (
	sensorSource  = "// HUMAN stand-in: the sensor, padded to the real one's size.\n"
	captchaSource = "// HUMAN stand-in: the challenge script.\n"
)

var sensorScript = sync.OnceValue(func() []byte {
	const padding = "// padding\n"
	return append([]byte(sensorSource), bytes.Repeat([]byte(padding), SensorBytes/len(padding))...)[:SensorBytes]
})

// browserReply answers what a browser asks of HUMAN, directly or through the first-party paths.
func browserReply(call Call) reply {
	script := reply{status: http.StatusOK, contentType: "application/javascript"}
	switch call.Endpoint {
	case Sensor:
		script.body, script.cacheControl = sensorScript(), "public, max-age=600"
	case Captcha:
		script.body = []byte(captchaSource)
	default:
		return jsonReply(http.StatusOK, map[string]any{"do": []string{}})
	}
	return script
}
