//go:build linux

package compat

import (
	"errors"
	"fmt"
	"net/url"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
)

const (
	certificate = "opcua/own/certificate.der"
	// password has a combining accent, so that a change of its normal form shows too.
	password = "only for this te\u0301st"
)

var roles = []string{"observer", "operator", "engineer"}

// access has the release store a user of each role, a trusted client and its own certificate, and tries them on each tree.
func access(t *testing.T, release, today tree) []string {
	written, trusted := t.TempDir(), newClient(t)
	for _, role := range roles {
		addUser := exec.Command(release.program("fplc"), "user", "add", "an-"+role, "--role", role, "--state", written)
		addUser.Stdin = strings.NewReader(password + "\n")
		output, err := addUser.CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
	file := filepath.Join(t.TempDir(), "client.der")
	write(t, file, string(trusted.Certificate.Raw))
	release.fplc(t, "cert", "trust", file, "--state", written)
	require.NoError(t, release.serve(t, plant, written, "--sim").stop())

	return asked(func(t *testing.T, subject, _ tree) facts {
		found, state := facts{}, copyOf(t, written)
		c := subject.serve(t, plant, state, "--sim")
		c.connect(t)
		endpoints, err := opcua.GetEndpoints(t.Context(), c.opcua)
		require.NoError(t, err)
		var secure *ua.EndpointDescription
		for _, endpoint := range endpoints {
			found[fmt.Sprint(endpoint.SecurityPolicyURI, " ", endpoint.SecurityMode)] = c.login(t, endpoint, trusted, "an-observer", password)
			if endpoint.SecurityPolicyURI == ua.SecurityPolicyURIBasic256Sha256 && endpoint.SecurityMode == ua.MessageSecurityModeSignAndEncrypt {
				secure = endpoint
			}
		}
		require.NotNil(t, secure)
		for _, role := range roles {
			found[role] = c.login(t, secure, trusted, "an-"+role, password)
		}
		found["a wrong password"] = c.login(t, secure, trusted, "an-engineer", password+"!")
		found["an unknown client"] = c.login(t, secure, newClient(t), "an-engineer", password)
		found["the application's URI"] = secure.Server.ApplicationURI
		require.NoError(t, c.stop())
		found["the server's certificate is kept"] = fmt.Sprint(string(secure.ServerCertificate) == read(t, written, certificate))
		if subject == release {
			require.Subset(t, found, facts{
				"observer": "reads", "operator": "reads, writes a variable", "engineer": "reads, writes a variable, unlocks",
				"a wrong password": "denied", "an unknown client": "refused", "the server's certificate is kept": "true",
			})
		}
		return found
	})(t, release, today)
}

func newClient(t *testing.T) uacert.Own {
	own, err := uacert.Create(uacert.Subject{Name: "SCADA", URI: &url.URL{Scheme: "urn", Opaque: "scada"}}, 2048, time.Now())
	require.NoError(t, err)
	return own
}

// login says what a user can do.
func (c controller) login(t *testing.T, endpoint *ua.EndpointDescription, own uacert.Own, name, password string) string {
	client, err := opcua.NewClient(c.opcua, opcua.Certificate(own.Certificate.Raw), opcua.PrivateKey(own.Key), opcua.AuthUsername(name, password),
		opcua.SecurityFromEndpoint(endpoint, ua.UserTokenTypeUserName), opcua.AutoReconnect(false), opcua.RequestTimeout(patience))
	require.NoError(t, err)
	if err := client.Connect(t.Context()); errors.Is(err, ua.StatusBadUserAccessDenied) {
		return "denied"
	} else if err != nil {
		return "refused"
	}
	defer client.Close(t.Context())
	can := "reads"
	written, err := client.Write(t.Context(), &ua.WriteRequest{NodesToWrite: []*ua.WriteValue{{
		NodeID: ua.NewStringNodeID(2, "main.count"), AttributeID: ua.AttributeIDValue,
		Value: &ua.DataValue{EncodingMask: ua.DataValueValue, Value: ua.MustVariant(int32(5))},
	}}})
	require.NoError(t, err)
	if written.Results[0] == ua.StatusOK {
		can += ", writes a variable"
	}
	called, err := client.Call(t.Context(), &ua.CallMethodRequest{ObjectID: ua.NewStringNodeID(2, "runtime"), MethodID: ua.NewStringNodeID(2, "runtime/Unlock")})
	require.NoError(t, err)
	if called.StatusCode == ua.StatusOK {
		can += ", unlocks"
	}
	return can
}
