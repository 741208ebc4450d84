package scenario

import (
	"encoding/json"
	"reflect"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// Schema gives the JSON Schema of scenario files. It knows their shape; what
// depends on a topology is left to a check.
func Schema() []byte {
	type schema = yamldoc.Schema
	oneOf := func(values ...string) schema { return schema{Enum: values} }
	time := schema{Type: []string{"string", "integer"}, Pattern: `^(0|([0-9.]+(ns|us|µs|ms|s|m|h))+)$`, Description: "A time with its unit, such as 815ms"}
	file := oneOf("manifest", "crl", "roa")
	object := oneOf("manifest", "crl", "roa", "certificate")
	s := yamldoc.SchemaOf(reflect.TypeFor[Scenario](), map[reflect.Type]schema{
		reflect.TypeFor[Duration]():            time,
		reflect.TypeFor[Delay]():               time,
		reflect.TypeFor[fault.Delay]():         time,
		reflect.TypeFor[fault.Drip]():          time,
		reflect.TypeFor[Routes]():              {Type: []string{"integer", "string"}, Pattern: "^full$"},
		reflect.TypeFor[Transport]():           oneOf(string(RRDP), string(Rsync)),
		reflect.TypeFor[Tier]():                oneOf(string(generator.RIR), string(generator.NIR), string(generator.Delegated), string(nonRIR)),
		reflect.TypeFor[pubpoint.Keys]():       oneOf(string(pubpoint.LabKeys), string(pubpoint.StandardKeys)),
		reflect.TypeFor[pipeline.Mode]():       oneOf(pipeline.Pipelined.String(), pipeline.Monolithic.String(), pipeline.Naive.String()),
		reflect.TypeFor[rov.VRP]():             {Type: []string{"string"}, Pattern: "=>", Description: "As in 10.1.0.0/16-24 => AS64501"},
		reflect.TypeFor[rov.ASPA]():            {Type: []string{"string"}, Pattern: "=>", Description: "As in AS64500 => AS64501, AS64502"},
		reflect.TypeFor[generator.Router]():    {Type: []string{"string", "integer"}},
		reflect.TypeFor[generator.Resources](): {Type: []string{"array", "string"}, Items: &schema{Type: []string{"string"}}},
		reflect.TypeFor[router.Kind]():         oneOf(string(router.BIRD), string(router.FRR)),
		reflect.TypeFor[hijack.Attack]():       namesOf(hijack.Attacks),
		reflect.TypeFor[hijack.Policy]():       namesOf(hijack.Policies),
		reflect.TypeFor[hijack.Among]():        namesOf(hijack.Amongs),
		reflect.TypeFor[Origin]():              {Type: []string{"string", "integer"}},
		reflect.TypeFor[Paths]():               {Type: []string{"array", "string"}, Items: &schema{Type: []string{"string"}}},
		reflect.TypeFor[State]():               {Type: []string{"string"}},
		reflect.TypeFor[fault.Status]():        {Type: []string{"integer"}},
		reflect.TypeFor[fault.WrongHash]():     {Type: []string{"string", "boolean"}, Pattern: "^(delta|all)$"},
		reflect.TypeFor[fault.Frozen]():        {Type: []string{"string", "boolean"}, Description: "true, or a lifetime such as 10s"},
		reflect.TypeFor[fault.Expired]():       object,
		reflect.TypeFor[fault.WrongKey]():      object,
		reflect.TypeFor[fault.Withhold]():      file,
		reflect.TypeFor[fault.Corrupt]():       file,
		reflect.TypeFor[yaml.Node]():           {Type: []string{"object"}, Description: "Paths, each with a list of values"},
	})
	s.Title = "rpkilab scenario"
	text, _ := json.MarshalIndent(s, "", "  ") // it always encodes
	return append(text, '\n')
}

func namesOf[S ~string](values []S) (s yamldoc.Schema) {
	for _, v := range values {
		s.Enum = append(s.Enum, string(v))
	}
	return s
}
