package rpkitest

import (
	"encoding/json"
	"net/netip"

	"github.com/testcontainers/testcontainers-go"
)

// Overrides is an option of [RunWith] that sets fields of the scenario.
type Overrides []string

// WithOverrides sets fields of the scenario, each given as "path=value".
func WithOverrides(overrides ...string) Overrides { return overrides }

// Customize changes nothing, since overrides apply to the scenario and not to its container.
func (Overrides) Customize(*testcontainers.GenericContainerRequest) error { return nil }

// withDNS adds a name server to a request's HostConfigModifier. Versions of testcontainers-go take
// HostConfig from different modules, with different types for the field; its JSON is the same in all.
func withDNS[HostConfig any](earlier func(*HostConfig), server netip.Addr) func(*HostConfig) {
	return func(host *HostConfig) {
		if earlier != nil {
			earlier(host)
		}
		_ = json.Unmarshal([]byte(`{"Dns": ["`+server.String()+`"]}`), host) // the engine's API fixes this form
	}
}
