package dockerconfig

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/docker/go-connections/tlsconfig"
)

// The names of TLS material, in DOCKER_CERT_PATH and in a context alike.
const (
	caFile          = "ca.pem"
	certificateFile = "cert.pem"
	keyFile         = "key.pem"
)

// loadTLS uses as much TLS material as a directory has.
func loadTLS(directory string, verify bool) (*tls.Config, error) {
	files := map[string][]byte{}
	for _, name := range []string{caFile, certificateFile, keyFile} {
		data, err := os.ReadFile(filepath.Join(directory, name))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		files[name] = data
	}
	config := tlsconfig.ClientDefault()
	config.InsecureSkipVerify = !verify
	if files[caFile] != nil {
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(files[caFile]) {
			return nil, fmt.Errorf("%s holds no certificate", filepath.Join(directory, caFile))
		}
	}
	if files[certificateFile] != nil || files[keyFile] != nil {
		pair, err := tls.X509KeyPair(files[certificateFile], files[keyFile])
		if err != nil {
			return nil, fmt.Errorf("%s and %s: %w", filepath.Join(directory, certificateFile), keyFile, err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
