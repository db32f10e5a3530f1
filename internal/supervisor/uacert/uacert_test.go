package uacert

import (
	"bytes"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"math/big"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	now     = time.Date(2025, 1, 2, 3, 4, 5, 0, time.UTC)
	subject = Subject{Name: "client", URI: &url.URL{Scheme: "urn", Opaque: "client"}, Hosts: []string{"plc", "192.0.2.7"}}
	client  = sync.OnceValue(func() Own {
		own, err := Create(subject, 2048, now)
		if err != nil {
			panic(err)
		}
		return own
	})
)

// issue makes a certificate, which is self-signed if parent is nil. All share one key.
func issue(t *testing.T, name string, authority bool, parent *x509.Certificate) *x509.Certificate {
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, NotBefore: now, NotAfter: now.AddDate(1, 0, 0), IsCA: authority, BasicConstraintsValid: true,
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageCertSign | x509.KeyUsageCRLSign,
	}
	if strings.HasPrefix(name, "client") {
		template.URIs = []*url.URL{subject.URI}
	}
	if parent == nil {
		parent = template
	}
	der, err := x509.CreateCertificate(rand.Reader, template, parent, &client().Key.PublicKey, client().Key)
	require.NoError(t, err)
	certificate, err := x509.ParseCertificate(der)
	require.NoError(t, err)
	return certificate
}

func check(s Store, chain ...*x509.Certificate) error { return s.Check(chain, now) }

func TestOwnCertificateIsMadeOnceAndNeverSilentlyReplaced(t *testing.T) {
	s := Store(t.TempDir())
	first, err := s.Own(subject, now)
	require.NoError(t, err)
	assert.NoError(t, first.Certificate.VerifyHostname("192.0.2.7"))
	second, err := s.Own(Subject{}, now)
	require.NoError(t, err)
	assert.True(t, first.Certificate.Equal(second.Certificate) && first.Key.Equal(second.Key))

	for want, key := range map[string][]byte{"is not the key of": client().KeyPEM(), "holds no unencrypted RSA key": nil} {
		require.NoError(t, writeFile(s.path(keyFile), key))
		_, err = s.Own(subject, now)
		assert.ErrorContains(t, err, want)
	}
}

func TestUnknownClientIsRejectedUntilTrusted(t *testing.T) {
	s, certificate := Store(t.TempDir()), client().Certificate
	assert.ErrorContains(t, check(s, certificate), "fplc cert trust "+Thumbprint(certificate)[:16])
	_, err := s.Trust(Thumbprint(certificate)[:5])
	assert.Error(t, err)
	_, err = s.Trust(strings.ToUpper(Thumbprint(certificate)[:6]))
	require.NoError(t, err)
	assert.NoError(t, check(s, certificate))
	assert.Empty(t, s.read(Rejected).entries)
	assert.ErrorContains(t, s.Check([]*x509.Certificate{certificate}, now.AddDate(11, 0, 0)), "valid only from")
}

func TestCertificateFilesAsPeopleSaveThem(t *testing.T) {
	text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: client().Certificate.Raw})
	for name, content := range map[string][]byte{
		"certs/a.der": client().Certificate.Raw,
		"key first":   append(client().KeyPEM(), text...),
		"windows.CRT": append([]byte("\ufeff"), bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))...),
	} {
		s := Store(t.TempDir())
		require.NoError(t, writeFile(s.path("trusted/"+name), content))
		require.NoError(t, writeFile(s.path("trusted/notes.txt"), []byte("not a certificate")))
		assert.NoError(t, check(s, client().Certificate), name)
	}
}

func TestAuthorities(t *testing.T) {
	s := Store(t.TempDir())
	root := issue(t, "root", true, nil)
	plant := issue(t, "plant", true, root)
	leaf := issue(t, "client", false, plant)
	require.NoError(t, s.put(Issuers, root))
	assert.Error(t, check(s, leaf, plant), "an issuer is not trusted")
	require.NoError(t, s.put(Trusted, root))
	assert.NoError(t, check(s, leaf, plant))
	assert.Error(t, check(s, leaf), "the chain has a gap")
	require.NoError(t, s.put(Issuers, plant))
	assert.NoError(t, check(s, leaf))

	list, err := x509.CreateRevocationList(rand.Reader, &x509.RevocationList{
		Number: big.NewInt(1), RevokedCertificateEntries: []x509.RevocationListEntry{{SerialNumber: leaf.SerialNumber, RevocationTime: now}},
	}, plant, client().Key)
	require.NoError(t, err)
	require.NoError(t, writeFile(s.path("issuers/plant.crl"), list))
	assert.ErrorContains(t, check(s, leaf), "revoked")
	assert.NoError(t, check(s, issue(t, "client 2", false, plant)))
	require.NoError(t, os.Truncate(s.path("issuers/plant.crl"), 50))
	assert.ErrorContains(t, check(s, leaf), "plant.crl")
}

func TestTrustedClientIsNoAuthority(t *testing.T) {
	s, boastful := Store(t.TempDir()), issue(t, "client", true, nil)
	require.NoError(t, s.put(Trusted, boastful))
	assert.NoError(t, check(s, boastful))
	assert.Error(t, check(s, issue(t, "client 2", false, boastful), boastful))
}

func TestRejectedFolderIsBounded(t *testing.T) {
	s := Store(t.TempDir())
	require.NoError(t, os.Mkdir(s.path("rejected"), 0o700))
	for i := range maxRejected {
		require.NoError(t, os.WriteFile(s.path(fmt.Sprint("rejected/", i)), client().Certificate.Raw, 0o600))
	}
	newest := issue(t, "client 2", false, nil)
	require.Error(t, check(s, newest))
	assert.Len(t, s.read(Rejected).entries, maxRejected)
	assert.True(t, s.read(Rejected).has(newest))
}
