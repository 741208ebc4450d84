package dockerconfig

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/docker/cli/cli/config/types"
	"github.com/docker/docker-credential-helpers/credentials"
)

// tokenUser is the user name by which a helper marks its secret as an identity token.
const tokenUser = "<token>"

// helper is the NAME of a program docker-credential-NAME. What it prints may be
// secret, and so never goes into an error.
type helper string

func (h helper) program() string { return "docker-credential-" + string(h) }

// get returns the login for a server, or the zero value if the helper does not know the server.
func (h helper) get(ctx context.Context, server string) (types.AuthConfig, error) {
	output, err := h.run(ctx, "get", server)
	if credentials.IsErrCredentialsNotFoundMessage(strings.TrimSpace(string(output))) {
		return types.AuthConfig{}, nil
	}
	if err != nil {
		return types.AuthConfig{}, err
	}
	var answer credentials.Credentials
	if json.Unmarshal(output, &answer) != nil {
		return types.AuthConfig{}, fmt.Errorf("%s get: the answer for %s is not a login", h.program(), server)
	}
	if answer.Username == tokenUser {
		return types.AuthConfig{IdentityToken: answer.Secret}, nil
	}
	return types.AuthConfig{Username: answer.Username, Password: answer.Secret}, nil
}

// list returns the servers that the helper knows.
func (h helper) list(ctx context.Context) ([]string, error) {
	output, err := h.run(ctx, "list", "")
	if err != nil {
		return nil, err
	}
	var users map[string]string
	if json.Unmarshal(output, &users) != nil {
		return nil, fmt.Errorf("%s list: the answer is not a list of servers", h.program())
	}
	return slices.Collect(maps.Keys(users)), nil
}

func (h helper) run(ctx context.Context, action, input string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, h.program(), action)
	cmd.Stdin = strings.NewReader(input)
	cmd.WaitDelay = time.Second // a child of the helper may hold its output open
	output, err := cmd.Output()
	if cmd.ProcessState != nil && cmd.ProcessState.Success() {
		return output, nil
	}
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return output, fmt.Errorf("%s %s: %w", h.program(), action, err)
}
