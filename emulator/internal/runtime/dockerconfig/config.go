// Package dockerconfig reads the settings of the docker command, so that rpkilab
// does as that command would. A [Config] gives the [Endpoint] of the chosen
// engine, and the user's logins to registries.
package dockerconfig

import (
	"fmt"
	"os"
	"os/user"
	"path/filepath"

	"github.com/docker/cli/cli/config"
	"github.com/docker/cli/cli/config/configfile"
)

// Config is the user's Docker configuration.
type Config struct {
	directory string
	file      *configfile.ConfigFile
}

// Load reads config.json in DOCKER_CONFIG, or else in ~/.docker. A missing file
// is an empty one. As with docker, a broken file is a cause for a warning only.
func Load(warn func(error)) *Config {
	directory := configDirectory()
	file, err := config.Load(directory)
	if err != nil {
		warn(fmt.Errorf("ignoring Docker's settings: %w", err))
	}
	return &Config{directory: directory, file: file}
}

// configDirectory returns the directory of Docker's settings. Unlike [config.Dir], it reads the
// environment each time.
func configDirectory() string {
	if directory := os.Getenv(config.EnvOverrideConfigDir); directory != "" {
		return directory
	}
	home, err := os.UserHomeDir()
	if err != nil {
		if account, err := user.Current(); err == nil {
			home = account.HomeDir
		}
	}
	return filepath.Join(home, ".docker")
}
