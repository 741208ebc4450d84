package scenario

import (
	"encoding/json"
	"reflect"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// Schema returns the JSON Schema of scenario files. It describes only their shape, and leaves out the
// rules that depend on a topology.
func Schema() []byte {
	type schema = yamldoc.Schema
	oneOf := func(values ...string) schema { return schema{Enum: values} }
	duration := schema{
		Type:        []string{"string", "integer"},
		Pattern:     `^(0|([0-9.]+(ns|us|µs|ms|s|m|h|d))+)$`,
		Description: "A time with its unit, such as 815ms",
	}
	file := oneOf("manifest", "crl", "roa")
	object := oneOf("manifest", "crl", "roa", "certificate")
	tier := oneOf(string(generator.RIR), string(generator.NIR), string(generator.Delegated), string(nonRIR))
	mode := oneOf(pipeline.Pipelined.String(), pipeline.Monolithic.String(), pipeline.Naive.String())
	traversals := []validator.Traversal{validator.Concurrent, validator.StoredFirst, validator.DepthFirst}
	vrp := schema{Type: []string{"string"}, Pattern: "=>", Description: "A VRP, such as 10.1.0.0/16-24 => AS64501"}
	aspa := schema{
		Type:        []string{"string"},
		Pattern:     "=>",
		Description: "A customer and its providers, such as AS64500 => AS64501, AS64502",
	}
	stringOrList := schema{Type: []string{"array", "string"}, Items: &schema{Type: []string{"string"}}}
	frozen := schema{
		Type:        []string{"string", "boolean"},
		Description: "true, or the lifetime of the CA's last manifest, such as 10s",
	}
	textOrNumber := schema{Type: []string{"string", "integer"}}
	sweep := schema{Type: []string{"object"}, Description: "Maps the path of a field to the list of values to run with"}
	s := yamldoc.SchemaOf(reflect.TypeFor[Scenario](), map[reflect.Type]schema{
		reflect.TypeFor[Duration]():            duration,
		reflect.TypeFor[generator.LabTime]():   duration,
		reflect.TypeFor[CacheFate]():           oneOf(string(Kept), string(Wiped), string(Damaged)),
		reflect.TypeFor[Ability]():             oneOf(string(ASPAs), string(RouterKeys), string(RTR)),
		reflect.TypeFor[result.RuleLevel]():    namesOf([]result.RuleLevel{result.Must, result.Should, result.Open}),
		reflect.TypeFor[Watch]():               {Type: []string{"string", "integer"}},
		reflect.TypeFor[Delay]():               duration,
		reflect.TypeFor[fault.Delay]():         duration,
		reflect.TypeFor[TierDelay]():           duration,
		reflect.TypeFor[fault.RTT]():           duration,
		reflect.TypeFor[fault.Drip]():          duration,
		reflect.TypeFor[Routes]():              {Type: []string{"integer", "string"}, Pattern: "^full$"},
		reflect.TypeFor[Pubpoints]():           {Type: []string{"integer", "string"}, Pattern: "^most$"},
		reflect.TypeFor[Transport]():           oneOf(string(RRDP), string(Rsync)),
		reflect.TypeFor[Tier]():                tier,
		reflect.TypeFor[pubpoint.Keys]():       oneOf(string(pubpoint.LabKeys), string(pubpoint.StandardKeys)),
		reflect.TypeFor[generator.Profile]():   oneOf(string(generator.BasicProfile), string(generator.RealProfile)),
		reflect.TypeFor[pipeline.Mode]():       mode,
		reflect.TypeFor[validator.Traversal](): namesOf(traversals),
		reflect.TypeFor[rov.VRP]():             vrp,
		reflect.TypeFor[rov.ASPA]():            aspa,
		reflect.TypeFor[generator.Router]():    {Type: []string{"string", "integer"}},
		reflect.TypeFor[generator.Resources](): stringOrList,
		reflect.TypeFor[router.Kind]():         oneOf(string(router.BIRD), string(router.FRR)),
		reflect.TypeFor[hijack.Attack]():       namesOf(hijack.Attacks),
		reflect.TypeFor[hijack.Policy]():       namesOf(hijack.Policies),
		reflect.TypeFor[hijack.Among]():        namesOf(hijack.Amongs),
		reflect.TypeFor[Origin]():              {Type: []string{"string", "integer"}},
		reflect.TypeFor[Paths]():               stringOrList,
		reflect.TypeFor[State]():               {Type: []string{"string"}},
		reflect.TypeFor[fault.Status]():        {Type: []string{"integer"}},
		reflect.TypeFor[fault.WrongHash]():     {Type: []string{"string", "boolean"}, Pattern: "^(delta|all)$"},
		reflect.TypeFor[fault.Frozen]():        frozen,
		reflect.TypeFor[fault.Expired]():       object,
		reflect.TypeFor[fault.WrongKey]():      object,
		reflect.TypeFor[fault.Withhold]():      file,
		reflect.TypeFor[fault.Corrupt]():       file,
		reflect.TypeFor[dialogue.Message]():    textOrNumber,
		reflect.TypeFor[dialogue.Type]():       textOrNumber,
		reflect.TypeFor[dialogue.Number]():     textOrNumber,
		reflect.TypeFor[dialogue.Hex]():        textOrNumber,
		reflect.TypeFor[dialogue.Version]():    textOrNumber,
		reflect.TypeFor[dialogue.Answer]():     {Type: []string{"string"}},
		reflect.TypeFor[dialogue.Kind]():       namesOf(dialogue.Kinds),
		reflect.TypeFor[fault.Edit]():          editSchema(vrp),
		reflect.TypeFor[fault.Publish]():       oneOrList(reflect.TypeFor[fault.WrittenFile](), nil),
		reflect.TypeFor[Case]():                {Title: "ConformanceCase"},
		reflect.TypeFor[yaml.Node]():           sweep,

		reflect.TypeFor[fault.LateFiles]():      duration,
		reflect.TypeFor[fault.Serial]():         {Type: []string{"string", "integer"}, Pattern: "^[0-9]+$"},
		reflect.TypeFor[fault.Reply]():          {Type: []string{"string", "integer"}, Pattern: "^html$"},
		reflect.TypeFor[fault.Redirect]():       oneOf(fault.Redirects...),
		reflect.TypeFor[fault.Variant]():        oneOf(fault.Variants("")...),
		reflect.TypeFor[fault.DeltaOrder]():     oneOf(string(fault.OldestFirst), string(fault.Shuffled)),
		reflect.TypeFor[fault.RewrittenDelta](): oneOf(string(fault.RewriteNewest), string(fault.RewriteOlder)),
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
