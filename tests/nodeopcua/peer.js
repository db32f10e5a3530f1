// node-opcua, driven by JSON lines: `node peer.js FOLDER`, where FOLDER takes the
// client's certificates. internal/testkit/uatest is the Go side.
//
// In:  {"command": NAME, "session": N, ...}, one at a time; see `commands`.
// Out: {"result": ...} or {"error": TEXT} for each, and at any time
//      {"session": N, "value": Value}, {..., "event": Event} or {..., "notice": TEXT}.
"use strict";

// node-opcua logs to standard output, which is ours.
console.log = console.error;

const readline = require("node:readline");
const ua = require("node-opcua-client");
const { HistoryReadRequest, ReadEventDetails } = require("node-opcua-types");
const { OPCUACertificateManager } = require("node-opcua-certificate-manager");

/**
 * @typedef {{node: string, value: unknown, type: string, status: string, sourceTime: ?Date}} Value
 * @typedef {{type: string, value: unknown}} Typed
 * @typedef {{number: number, client: ua.OPCUAClient, session: ua.ClientSession, subscription?: ua.ClientSubscription}} Peer
 */

/** @type {Peer[]} */
const peers = [];
// A key of over 2048 bits changes the padding. gopcua's client is the one with a short key.
const certificates = new OPCUACertificateManager({ rootFolder: process.argv[2], keySize: 4096, automaticallyAcceptUnknownCertificate: true });

/** The fields of an event that are reported, by their names there. ConditionId comes last. */
const eventFields = {
  id: "EventId", type: "EventType", source: "SourceName", message: "Message", severity: "Severity", time: "Time",
  user: "ClientUserId", scan: "2:Scan", active: "ActiveState.Id", acked: "AckedState.Id", retain: "Retain",
  comment: "Comment", condition: "ConditionId",
};

/** @param {object} message */
function emit(message) {
  process.stdout.write(JSON.stringify(message) + "\n");
}

/**
 * A bare path is one of the controller's.
 * @param {string} node
 * @returns {ua.NodeId}
 */
function nodeId(node) {
  return ua.resolveNodeId(/^(ns=|i=)/.test(node) ? node : `ns=2;s=${node}`);
}

/**
 * @param {ua.Variant} variant
 * @returns {unknown} its value as plain JSON
 */
function plain({ dataType, arrayType, value }) {
  if (arrayType !== ua.VariantArrayType.Scalar) {
    return Array.from(value ?? [], (element) => plain({ dataType, arrayType: ua.VariantArrayType.Scalar, value: element }));
  }
  switch (dataType) {
    case ua.DataType.Int64: return (value[0] | 0) * 2 ** 32 + value[1];
    case ua.DataType.UInt64: return value[0] * 2 ** 32 + value[1];
    case ua.DataType.LocalizedText: return value.text ?? "";
    case ua.DataType.QualifiedName:
    case ua.DataType.NodeId: return value.toString();
    case ua.DataType.ByteString: return value?.toString("hex");
    case ua.DataType.String: return value ?? "";
    default: return value;
  }
}

/**
 * @param {string} node
 * @param {ua.DataValue} data
 * @returns {Value}
 */
function report(node, data) {
  return { node, value: plain(data.value), type: ua.DataType[data.value.dataType], status: data.statusCode.name, sourceTime: data.sourceTimestamp };
}

/**
 * @param {ua.Variant[]} fields
 * @returns {object} the event, without the fields in whose place the server gave a status
 */
function eventOf(fields) {
  return Object.fromEntries(Object.keys(eventFields).map((name, i) => [name, fields[i].dataType === ua.DataType.StatusCode ? null : plain(fields[i])]));
}

/**
 * @param {Typed} typed
 * @returns {ua.VariantOptions}
 */
function variant({ type, value }) {
  return { dataType: ua.DataType[type], arrayType: ua.VariantArrayType.Scalar, value };
}

/**
 * @param {ua.OPCUAClientOptions} options
 * @returns {ua.OPCUAClient}
 */
function newClient(options) {
  return ua.OPCUAClient.create({
    applicationName: "fplc-peer", clientCertificateManager: certificates,
    connectionStrategy: { maxRetry: 1, initialDelay: 50, maxDelay: 200 }, ...options,
  });
}

/**
 * @param {Peer} peer
 * @returns {Promise<ua.ClientSubscription>}
 */
async function subscriptionOf(peer) {
  peer.subscription ??= await peer.session.createSubscription2({
    requestedPublishingInterval: 50, requestedMaxKeepAliveCount: 20, requestedLifetimeCount: 2400, publishingEnabled: true,
  });
  return peer.subscription;
}

/**
 * Monitors an attribute, and listens before the first notification can arrive.
 * @param {Peer} peer
 * @param {ua.ReadValueIdOptions} attribute
 * @param {ua.MonitoringParametersOptions} parameters
 * @param {(change: ua.DataValue | ua.Variant[]) => void} changed
 * @returns {Promise<void>}
 */
async function monitor(peer, attribute, parameters, changed) {
  const item = ua.ClientMonitoredItem.create(await subscriptionOf(peer), attribute, parameters, ua.TimestampsToReturn.Both);
  item.on("changed", changed);
  await new Promise((resolve, reject) => item.on("initialized", resolve).on("err", (message) => reject(new Error(message))));
}

/**
 * Browses a few references at a time, so that continuation points are used.
 * @param {ua.ClientSession} session
 * @param {string[]} nodes
 * @returns {Promise<string[]>} the targets of all their references
 */
async function neighbours(session, nodes) {
  session.requestedMaxReferencesPerNode = 10;
  const results = await ua.browseAll(session, nodes.map((node) => ({ nodeId: node, browseDirection: ua.BrowseDirection.Both, resultMask: 63 })));
  return results.flatMap((result, i) => {
    if (!result.statusCode.isGood()) throw new Error(`browsing ${nodes[i]}: ${result.statusCode.name}`);
    return result.references.flatMap((reference) => [reference.nodeId.toString(), reference.referenceTypeId.toString()]);
  });
}

/** @type {Record<string, (request: Record<string, any>, peer: Peer) => Promise<unknown>>} */
const commands = {
  /** Returns the file of the client's certificate, which node-opcua makes itself. */
  async certificate() {
    const client = newClient({});
    await certificates.initialize();
    await client.createDefaultCertificate();
    return client.certificateFile;
  },

  /** Loads a NodeSet2 file, instantiates its blocks' types, and returns its nodes' ids with the server's namespace index. */
  async import({ file }) {
    const { AddressSpace } = require("node-opcua-address-space");
    const { generateAddressSpace } = require("node-opcua-address-space/nodeJS");
    const space = AddressSpace.create();
    space.registerNamespace("urn:peer");
    await generateAddressSpace(space, [require("node-opcua-nodesets").nodesets.standard, file]);
    for (const { node: type } of space.findNode(nodeId("type:BlockType")).findReferences("HasSubtype")) {
      type.instantiate({ browseName: type.browseName.name });
    }
    return Array.from(space.getNamespace(2).nodeIterator(), (node) => node.nodeId.toString());
  },

  /** Returns the number of a new session. The client reconnects by itself. */
  async connect({ url, policy, mode, user, password, tokenLifetime, maxMessageSize, certificateFile, privateKeyFile, applicationUri }) {
    const client = newClient({
      securityPolicy: ua.SecurityPolicy[policy || "None"], securityMode: ua.MessageSecurityMode[mode || "None"],
      defaultSecureTokenLifetime: tokenLifetime || undefined, certificateFile, privateKeyFile, applicationUri,
      transportSettings: maxMessageSize && { maxMessageSize, receiveBufferSize: maxMessageSize, sendBufferSize: maxMessageSize },
    });
    const number = peers.length;
    for (const notice of ["security_token_renewed", "connection_lost", "connection_reestablished"]) {
      client.on(notice, () => emit({ session: number, notice }));
    }
    try {
      await client.connect(url);
      const identity = user ? { type: ua.UserTokenType.UserName, userName: user, password } : undefined;
      peers.push({ number, client, session: await client.createSession(identity) });
    } catch (error) {
      await client.disconnect();
      throw error;
    }
    return number;
  },

  async close(_, { session, client }) {
    await session.close(true);
    await client.disconnect();
  },

  async read({ nodes, attribute, range }, { session }) {
    const attributeId = ua.AttributeIds[attribute || "Value"];
    const values = await session.read(nodes.map((node) => ({ nodeId: nodeId(node), attributeId, indexRange: range })));
    return values.map((data, i) => report(nodes[i], data));
  },

  async write({ node, value }, { session }) {
    return (await session.write({ nodeId: nodeId(node), attributeId: ua.AttributeIds.Value, value: { value: variant(value) } })).name;
  },

  /** Finds the method by its name, as a generic client does. */
  async call({ node, method, values }, { session }) {
    const { targets } = await session.translateBrowsePath(ua.makeBrowsePath(nodeId(node), `.2:${method}`));
    if (!targets?.length) throw new Error(`${node} has no method ${method}`);
    const result = await session.call({ objectId: nodeId(node), methodId: targets[0].targetId, inputArguments: (values ?? []).map(variant) });
    return result.statusCode.name;
  },

  /** Monitors values with the queue of one that most clients ask for. */
  async subscribe({ nodes }, peer) {
    for (const node of nodes) {
      await monitor(peer, { nodeId: nodeId(node), attributeId: ua.AttributeIds.Value }, { samplingInterval: 50, queueSize: 1, discardOldest: true },
        (data) => emit({ session: peer.number, value: report(node, data) }));
    }
  },

  /** Monitors the server's events: all, or those of one type. */
  async events({ node }, peer) {
    const filter = ua.constructEventFilter(Object.values(eventFields), node ? ua.ofType(nodeId(node)) : undefined);
    await monitor(peer, { nodeId: ua.ObjectIds.Server, attributeId: ua.AttributeIds.EventNotifier }, { filter, queueSize: 1000 },
      (fields) => emit({ session: peer.number, event: eventOf(fields) }));
  },

  /** Reads a notifier's past events of one type, a few at a time, so that continuation points are used. */
  async history({ node, event }, { session }) {
    const filter = ua.constructEventFilter(Object.values(eventFields), ua.ofType(nodeId(event)));
    const historyReadDetails = new ReadEventDetails({ startTime: new Date("1700-01-01Z"), endTime: new Date("9999-12-31Z"), numValuesPerNode: 2, filter });
    const events = [];
    let continuationPoint;
    do {
      const nodesToRead = [{ nodeId: nodeId(node), continuationPoint }];
      const { results: [result] } = await session.historyRead(new HistoryReadRequest({ historyReadDetails, nodesToRead }));
      if (result.statusCode.isBad()) throw new Error(result.statusCode.name);
      events.push(...result.historyData.events.map((each) => eventOf(each.eventFields)));
      continuationPoint = result.continuationPoint;
    } while (continuationPoint?.length);
    return events;
  },

  async refresh(_, peer) {
    return (await ua.callConditionRefresh(peer.session, (await subscriptionOf(peer)).subscriptionId)).name;
  },

  async acknowledge({ node, event, comment }, { session }) {
    return (await session.acknowledgeCondition(nodeId(node), Buffer.from(event, "hex"), comment ?? "")).name;
  },

  /** Visits every node that references lead to, reads all its attributes, and returns the ids. */
  async crawl(_, { session }) {
    const seen = new Set(["ns=0;i=84"]);
    for (const queue = [...seen]; queue.length > 0;) {
      const nodes = queue.splice(0, 50);
      for (const [i, attributes] of (await session.readAllAttributes(nodes)).entries()) {
        if (attributes.nodeId.toString() !== nodes[i] || !attributes.browseName) throw new Error(`${nodes[i]} cannot be read`);
      }
      for (const node of await neighbours(session, nodes)) {
        if (!seen.has(node)) queue.push(node);
        seen.add(node);
      }
    }
    return [...seen];
  },
};

/** @returns {Promise<void>} */
async function main() {
  for await (const line of readline.createInterface({ input: process.stdin })) {
    try {
      const request = JSON.parse(line);
      emit({ result: (await commands[request.command](request, peers[request.session])) ?? null });
    } catch (error) {
      emit({ error: error.message });
    }
  }
  process.exit(0);
}

main();
