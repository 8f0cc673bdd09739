package config

// DefaultFirstPartyPrefix returns the path under which HUMAN's scripts are
// always served: the app id without its first two characters, so PXAb12Cd34
// gives /Ab12Cd34.
func (s *Settings) DefaultFirstPartyPrefix() string {
	return "/" + s.AppID[min(2, len(s.AppID)):]
}
