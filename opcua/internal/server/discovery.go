package server

import (
	"slices"
	"strings"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/command/version"
	"github.com/fplc-runtime/fplc/opcua/internal/transport"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

const (
	productURI       = "urn:fplc"
	transportProfile = "http://opcfoundation.org/UA-Profile/Transport/uatcp-uasc-uabinary"

	anonymousPolicy = "anonymous"
	passwordPolicy  = "username"
	maxURLLength    = 1024
)

func buildInfo() ua.BuildInfo {
	info := ua.BuildInfo{ProductURI: productURI, ManufacturerName: "The fplc project", ProductName: "fplc", SoftwareVersion: version.String()}
	info.BuildNumber = info.SoftwareVersion
	return info
}

func (s *Server) applicationURI() string { return s.Own.Certificate.URIs[0].String() }

// urlAsAsked returns the URL by which the client reached the server, which may be behind a
// router or have several names. Clients look for their own text, with its path or last slash.
func (s *Server) urlAsAsked(asked string) string {
	scheme, rest, _ := strings.Cut(asked, "://")
	if host, _, _ := strings.Cut(rest, "/"); strings.EqualFold(scheme, "opc.tcp") && host != "" && len(asked) <= maxURLLength {
		return asked
	}
	return s.URL
}

func (s *Server) application(url string) *ua.ApplicationDescription {
	return &ua.ApplicationDescription{
		ApplicationURI: s.applicationURI(), ProductURI: productURI, ApplicationType: ua.ApplicationTypeServer,
		ApplicationName: ua.NewLocalizedTextWithLocale("fplc "+s.source.Model().Name, "en"), DiscoveryURLs: []string{url},
	}
}

// passwordSecurity returns the policy that encrypts passwords on a channel. None is never used.
func passwordSecurity(channelPolicy string) string {
	if channelPolicy == ua.SecurityPolicyURINone {
		return ua.SecurityPolicyURIBasic256Sha256
	}
	return channelPolicy
}

func (s *Server) endpoints(asked string) (endpoints []*ua.EndpointDescription) {
	url := s.urlAsAsked(asked)
	add := func(policy string, mode ua.MessageSecurityMode) {
		var tokens []*ua.UserTokenPolicy
		if !s.DenyAnonymous {
			tokens = append(tokens, &ua.UserTokenPolicy{PolicyID: anonymousPolicy, TokenType: ua.UserTokenTypeAnonymous})
		}
		tokens = append(tokens, &ua.UserTokenPolicy{PolicyID: passwordPolicy, TokenType: ua.UserTokenTypeUserName, SecurityPolicyURI: passwordSecurity(policy)})
		endpoints = append(endpoints, &ua.EndpointDescription{
			EndpointURL: url, Server: s.application(url), ServerCertificate: s.Own.Certificate.Raw,
			SecurityMode: mode, SecurityPolicyURI: policy, UserIdentityTokens: tokens, TransportProfileURI: transportProfile,
			SecurityLevel: uint8(10*(int(mode)-1) + slices.Index(transport.Policies, policy) + 1),
		})
	}
	if !s.DenyUnsecured {
		add(ua.SecurityPolicyURINone, ua.MessageSecurityModeNone)
	}
	for _, policy := range transport.Policies {
		add(policy, ua.MessageSecurityModeSign)
		add(policy, ua.MessageSecurityModeSignAndEncrypt)
	}
	return endpoints
}

// endpointsThatFit leaves out endpoints until the client can take them, for each holds the certificate.
// First go those that only sign, and of each mode the policies that fewer clients have. The channel's own stays.
// Discovery and the session give the same list, because clients compare the two.
func (c *call) endpointsThatFit(asked string) []*ua.EndpointDescription {
	endpoints, own := c.endpoints(asked), c.connection.channel.Security()
	for _, mode := range []ua.MessageSecurityMode{ua.MessageSecurityModeSign, ua.MessageSecurityModeSignAndEncrypt} {
		for _, policy := range slices.Backward(transport.Policies) {
			if len(endpoints) > 1 && (mode != own.Mode || policy != own.Policy) && !fits(&ua.GetEndpointsResponse{Endpoints: endpoints}, c.connection.channel.MaxResponse()) {
				endpoints = slices.DeleteFunc(endpoints, func(e *ua.EndpointDescription) bool { return e.SecurityMode == mode && e.SecurityPolicyURI == policy })
			}
		}
	}
	return endpoints
}

func fits(response ua.Response, maxSize int) bool {
	message, err := wire.EncodeResponse(response, 0, ua.StatusOK)
	return err == nil && len(message) <= maxSize
}

func (c *call) getEndpoints(r *ua.GetEndpointsRequest) (ua.Response, ua.StatusCode) {
	response := &ua.GetEndpointsResponse{Endpoints: []*ua.EndpointDescription{}}
	if len(r.ProfileURIs) == 0 || slices.Contains(r.ProfileURIs, transportProfile) {
		response.Endpoints = c.endpointsThatFit(r.EndpointURL)
	}
	return response, ua.StatusOK
}

func (c *call) findServers(r *ua.FindServersRequest) (ua.Response, ua.StatusCode) {
	response := &ua.FindServersResponse{Servers: []*ua.ApplicationDescription{}}
	if len(r.ServerURIs) == 0 || slices.Contains(r.ServerURIs, c.applicationURI()) {
		response.Servers = append(response.Servers, c.application(c.urlAsAsked(r.EndpointURL)))
	}
	return response, ua.StatusOK
}
