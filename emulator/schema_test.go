package emulator

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/scenarios"
)

func TestSchema(t *testing.T) {
	if published, _ := os.ReadFile("../docs/scenario.schema.json"); !bytes.Equal(published, Schema()) {
		t.Error("docs/scenario.schema.json is out of date; run make generate")
	}
	source, err := jsonschema.UnmarshalJSON(bytes.NewReader(Schema()))
	rig.Must(t, err)
	compiler := jsonschema.NewCompiler()
	rig.Must(t, compiler.AddResource("scenario.json", source))
	schema, err := compiler.Compile("scenario.json")
	rig.Must(t, err)
	validate := func(text []byte) error {
		var plain any
		rig.Must(t, yaml.Unmarshal(text, &plain))
		asJSON, _ := json.Marshal(plain)
		value, _ := jsonschema.UnmarshalJSON(bytes.NewReader(asJSON))
		return schema.Validate(value)
	}
	for _, name := range scenario.Bundled() {
		text, _ := fs.ReadFile(scenarios.Files, name+".yaml")
		file, _ := scenario.LoadBundled(name, nil)
		rig.Must(t, validate(text))
		rig.Must(t, validate(file.Resolved))
	}
	for fault := range everyFault {
		rig.Must(t, validate([]byte("faults: [{"+fault+"}]")))
	}
	for _, bad := range []string{"round: 1", "network: {delay: soon}", "validators: [{mode: fast}]", "topology: {cas: [{children: [{nme: x}]}]}"} {
		if validate([]byte(bad)) == nil {
			t.Errorf("%s passes the schema", bad)
		}
	}
}
