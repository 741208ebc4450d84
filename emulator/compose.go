package emulator

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	goruntime "runtime"
	"slices"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime/docker"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
)

const (
	composeFile   = "docker-compose.yml"
	composeHeader = "# Written by \"rpkilab compose\". Run it with\n#   docker-compose up --exit-code-from conductor\n# and find the result in ./results.\n"
)

type composeProject struct {
	Version  string                           `yaml:"version"`
	Services map[plan.NodeName]composeService `yaml:"services"`
	Networks struct {
		Default struct {
			Internal bool `yaml:"internal"`
		} `yaml:"default"`
	} `yaml:"networks"`
}

type composeService struct {
	Image       string          `yaml:"image"`
	Build       string          `yaml:"build,omitempty"`
	Command     []string        `yaml:"command,flow"`
	Environment []string        `yaml:"environment"`
	Volumes     []string        `yaml:"volumes,flow"`
	DependsOn   []plan.NodeName `yaml:"depends_on,omitempty,flow"`
	CPUs        float64         `yaml:"cpus,omitempty"`
	Memory      int64           `yaml:"mem_limit,omitempty"`
}

// Compose writes a Compose project that runs the scenario. Only stock
// validators and routers need an engine now, for their images.
func (e *Experiment) Compose(ctx context.Context, directory string, o Options) error {
	p, err := e.onlyPlan(ctx, "compose")
	if err != nil {
		return err
	}
	s := e.points[0].Scenario
	if s.RepeatCount() > 1 {
		return inputError{s.Errorf("repeats", "a Compose project is one lab; add --set repeats=1")}
	}
	if s.Topology.Data != nil {
		return inputError{
			s.Errorf("topology.data", "a Compose project cannot reach the data's files; use rpkilab run or rpkilab up"),
		}
	}
	for i, v := range s.Validators {
		if v.AdapterFile != "" {
			return inputError{
				s.Errorf(
					fmt.Sprintf("validators.%d.adapter", i),
					"a Compose project can have only the bundled kinds of validator",
				),
			}
		}
	}
	o.Out = directory
	o.Runtime = Docker
	if err := o.fillIn(""); err != nil {
		return err
	}
	recipe, err := docker.ScratchRecipe(ctx, o.Executable, goruntime.GOARCH, p.Rsync)
	if err != nil {
		return err
	}
	var engine *docker.Engine
	if slices.ContainsFunc(workers(p), hasOwnImage) {
		place, err := e.prepare(ctx, &o)
		if err != nil {
			return err
		}
		defer place.Close()
		engine = place.(*docker.Engine)
	}
	project := bytes.NewBufferString(composeHeader)
	encoder := yaml.NewEncoder(project)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(projectOf(p, engine)), encoder.Close()); err != nil {
		return err
	}
	return writeProject(directory, map[string][]byte{
		composeFile:            project.Bytes(),
		resultdir.ScenarioFile: e.file.Resolved,
		"Dockerfile":           []byte(recipe.Dockerfile),
		"root.tar":             recipe.Layer,
		".dockerignore": []byte(
			"results\n.env\n",
		),
		".env": fmt.Appendf(nil, "RPKILAB_IMAGE=%s\n%s=%s\n", recipe.Tag, control.EnvToken, rand.Text()),
	})
}

func hasOwnImage(n runtime.Node) bool { return n.Role == control.Stock || n.Role == control.Router }

// projectOf has no text of the user's but the names of nodes, which are plain.
func projectOf(p *plan.Plan, engine *docker.Engine) composeProject {
	env := func(node plan.NodeName) []string {
		return []string{control.EnvNode + "=" + string(node), control.EnvToken + "=${" + control.EnvToken + "}"}
	}
	project := composeProject{Version: "2.4", Services: map[plan.NodeName]composeService{plan.Conductor: {
		Image:       "${RPKILAB_IMAGE}",
		Build:       ".",
		Environment: env(plan.Conductor),
		Volumes:     []string{".:/project"},
		Command: []string{
			"run",
			"/project/" + resultdir.ScenarioFile,
			"--runtime",
			string(composed),
			"--out",
			"/project/results",
		},
	}}}
	project.Networks.Default.Internal = true
	for _, n := range workers(p) {
		service := composeService{
			Image:     "${RPKILAB_IMAGE}",
			Command:   []string{"node", string(n.Role)},
			Volumes:   n.Volumes(),
			DependsOn: []plan.NodeName{plan.Conductor},
			Environment: append(
				env(n.Name),
				fmt.Sprintf("%s=%s:%d", control.EnvConductor, plan.Conductor, control.ControlPort),
			),
			CPUs:   n.CPUs,
			Memory: n.Memory,
		}
		if hasOwnImage(n) {
			service.Image = engine.Image(n.Software)
		}
		project.Services[n.Name] = service
	}
	return project
}

// writeProject replaces the files of an earlier project, and no others.
func writeProject(directory string, files map[string][]byte) error {
	earlier, _ := os.ReadFile(filepath.Join(directory, composeFile))
	for name := range files {
		_, err := os.Lstat(filepath.Join(directory, name))
		if err == nil && !bytes.HasPrefix(earlier, []byte(composeHeader)) {
			return badInput(
				"%s is in the way, and is not from rpkilab compose; choose another --out",
				filepath.Join(directory, name),
			)
		}
	}
	err := os.MkdirAll(directory, 0o755)
	for name, data := range files {
		if err == nil {
			err = os.WriteFile(filepath.Join(directory, name), data, 0o644)
		}
	}
	return err
}
