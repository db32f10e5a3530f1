// Package uacert keeps the OPC UA server's certificate, and those of the clients
// that it trusts or has rejected.
package uacert

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

const (
	certificateFile = "own/certificate.der"
	keyFile         = "own/key.pem"
	organization    = "fplc"
	validYears      = 10
)

// Own is an application's certificate with its key.
type Own struct {
	Certificate *x509.Certificate
	Key         *rsa.PrivateKey
}

// Subject is whom a new certificate names.
type Subject struct {
	Name string
	URI  *url.URL
	// Hosts are names and addresses.
	Hosts []string
}

// Create makes a self-signed application instance certificate with a new key.
func Create(subject Subject, bits int, now time.Time) (Own, error) {
	key, err := rsa.GenerateKey(rand.Reader, bits)
	if err != nil {
		return Own{}, err
	}
	return sign(subject, key, now)
}

func sign(subject Subject, key *rsa.PrivateKey, now time.Time) (Own, error) {
	keyID := sha1.Sum(x509.MarshalPKCS1PublicKey(&key.PublicKey))
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: subject.Name, Organization: []string{organization}},
		// A day's grace is for clients whose clocks are behind.
		NotBefore: now.AddDate(0, 0, -1),
		NotAfter:  now.AddDate(validYears, 0, 0),
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageContentCommitment |
			x509.KeyUsageKeyEncipherment | x509.KeyUsageDataEncipherment | x509.KeyUsageCertSign,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
		BasicConstraintsValid: true,
		SubjectKeyId:          keyID[:],
		AuthorityKeyId:        keyID[:],
		URIs:                  []*url.URL{subject.URI},
	}
	for _, host := range subject.Hosts {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	if err != nil {
		return Own{}, err
	}
	certificate, err := x509.ParseCertificate(der)
	return Own{certificate, key}, err
}

// Store is a folder of certificates. The empty Store keeps nothing.
type Store string

func (s Store) path(name string) string { return filepath.Join(string(s), filepath.FromSlash(name)) }

// Own returns the server's certificate. On the first call it makes it, and the folders.
func (s Store) Own(subject Subject, now time.Time) (Own, error) {
	if s == "" {
		return Create(subject, 2048, now)
	}
	for _, folder := range []Folder{Server, Trusted, Issuers, Rejected} {
		if err := os.MkdirAll(s.path(string(folder)), 0o700); err != nil {
			return Own{}, err
		}
	}
	if _, err := os.Stat(s.path(certificateFile)); !errors.Is(err, fs.ErrNotExist) {
		own, err := s.loadOwn()
		if err != nil {
			return Own{}, fmt.Errorf("%w; delete %s to have a new certificate made", err, s.path(string(Server)))
		}
		return own, nil
	}
	own, err := Create(subject, 2048, now)
	if err != nil {
		return Own{}, err
	}
	// The certificate goes last: if it is there, so is its key.
	if err := writeFile(s.path(keyFile), own.KeyPEM()); err != nil {
		return Own{}, err
	}
	return own, writeFile(s.path(certificateFile), own.Certificate.Raw)
}

// KeyPEM returns the key as a PEM file.
func (o Own) KeyPEM() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(o.Key)})
}

func (s Store) loadOwn() (Own, error) {
	certificate, err := readCertificate(s.path(certificateFile))
	if err != nil {
		return Own{}, err
	}
	text, err := textfile.Read(s.path(keyFile), maxFileSize)
	if err != nil {
		return Own{}, err
	}
	switch key := parseKey(text); {
	case key == nil || key.N.BitLen() < 2048 || key.N.BitLen() > 4096:
		return Own{}, fmt.Errorf("%s holds no unencrypted RSA key of 2048 to 4096 bits", s.path(keyFile))
	case !key.PublicKey.Equal(certificate.PublicKey):
		return Own{}, fmt.Errorf("%s is not the key of %s", s.path(keyFile), s.path(certificateFile))
	case len(certificate.URIs) == 0:
		return Own{}, fmt.Errorf("%s names no application URI", s.path(certificateFile))
	default:
		return Own{certificate, key}, nil
	}
}

func parseKey(text string) *rsa.PrivateKey {
	block, _ := pem.Decode([]byte(text))
	if block == nil {
		return nil
	}
	if key, err := x509.ParsePKCS1PrivateKey(block.Bytes); err == nil {
		return key
	}
	parsed, _ := x509.ParsePKCS8PrivateKey(block.Bytes)
	key, _ := parsed.(*rsa.PrivateKey)
	return key
}

// writeFile makes a file appear whole or not at all.
func writeFile(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(content)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
