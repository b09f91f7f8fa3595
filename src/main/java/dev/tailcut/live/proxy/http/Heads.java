package dev.tailcut.live.proxy.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.HOST;
import static io.netty.handler.codec.http.HttpHeaderNames.TRANSFER_ENCODING;
import static io.netty.handler.codec.http.HttpHeaderNames.UPGRADE;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.AsciiString;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a proxy changes in a message head (RFC 9110 §7.6). Everything else passes as it came. */
public final class Heads {
    public static final AsciiString REQUEST_ID = AsciiString.cached("tailcut-request-id");
    public static final AsciiString COPY = AsciiString.cached("tailcut-copy");

    private static final AsciiString REPLICATE = AsciiString.cached("tailcut-replicate");
    private static final AsciiString FORWARDED_FOR = AsciiString.cached("x-forwarded-for");
    private static final AsciiString FORWARDED_HOST = AsciiString.cached("x-forwarded-host");
    private static final AsciiString FORWARDED_PROTO = AsciiString.cached("x-forwarded-proto");
    private static final Pattern ANY_FORWARDED = Pattern.compile("(?i)x[-_]forwarded[-_]");

    /** Besides the X-Forwarded fields, those from which frameworks take a client's address or scheme. */
    private static final NameSet CLAIMS_ABOUT_THE_CLIENT = NameSet.of("""
            Forwarded X-Forwarded *Forwarded-For X-Real-IP *Client-IP *Connecting-IP X-Originating-IP X-Remote-IP
            X-Remote-Addr X-Envoy-External-Address X-Scheme X-Url-Scheme Front-End-Https
            """);

    /**
     * Offers to carry on with HTTP itself, in another version or under TLS. Some clients make one on every request, and
     * its tunnel would bypass every rule.
     */
    private static final Pattern DECLINED_UPGRADE = Pattern.compile("(?i)h2c?|(TLS|HTTP)(/.*)?|");

    /** With the value "no", this is how applications ask nginx not to hold a response back. */
    private static final AsciiString ACCEL_BUFFERING = AsciiString.cached("x-accel-buffering");

    private static final NameSet STREAM_TYPES =
            NameSet.of("*event-stream *ndjson *jsonl *jsonlines *json-seq *stream+json multipart/x-mixed-replace");

    /** Finds the type of server-sent events in an Accept field, unless a weight of 0 refuses it. */
    private static final Pattern ACCEPTS_EVENTS =
            Pattern.compile("(?i)text/event-stream(?![\\w.+-])(?![^,]{0,64};\\s*q=0(\\.0*)?\\s*(,|;|$))");

    /** The fields that describe one connection, and so must not be forwarded (RFC 9110 §7.6.1). */
    private static final List<AsciiString> HOP_BY_HOP = List.of(
            CONNECTION,
            TRANSFER_ENCODING,
            UPGRADE,
            HttpHeaderNames.TE,
            HttpHeaderNames.PROXY_AUTHENTICATE,
            HttpHeaderNames.PROXY_AUTHORIZATION,
            AsciiString.cached("keep-alive"),
            AsciiString.cached("proxy-connection"));

    private Heads() {}

    public static boolean isHttp10(HttpMessage message) {
        return message.protocolVersion().equals(HttpVersion.HTTP_1_0);
    }

    /** Whether the request asks to switch to a protocol that can be tunnelled. */
    public static boolean isUpgrade(HttpRequest request) {
        return !offeredProtocols(request).isEmpty();
    }

    /** Whether the request is a GET that asks for server-sent events, as an EventSource's does. */
    public static boolean subscribes(HttpRequest request) {
        if (!request.method().equals(HttpMethod.GET)) {
            return false;
        }
        for (var fields = request.headers().valueStringIterator(HttpHeaderNames.ACCEPT); fields.hasNext(); ) {
            String types = fields.next();
            // Few types have a hyphen, so the pattern is seldom tried on an ordinary request.
            if ((types.contains("t-") || types.contains("T-"))
                    && ACCEPTS_EVENTS.matcher(types).find()) {
                return true;
            }
        }
        return false;
    }

    /** Whether a response's head says that its body is a stream of events, each of which the client wants at once. */
    public static boolean announcesStream(HttpResponse response) {
        String type = response.headers().get(HttpHeaderNames.CONTENT_TYPE, "");
        int parameters = type.indexOf(';');
        return STREAM_TYPES.contains(type, 0, parameters < 0 ? type.length() : parameters)
                || response.headers().contains(ACCEL_BUFFERING, "no", true);
    }

    /** Whether a backend says, with this response, that such requests must not be copied. A doubtful value forbids. */
    public static boolean forbidsCopies(HttpResponse response) {
        return response.headers().contains(REPLICATE) && !response.headers().contains(REPLICATE, "true", true);
    }

    static boolean forbidsBody(int status) {
        return status < 200 || status == 204 || status == 304;
    }

    /** Whether a response goes to the client with no content, whatever its fields say. */
    public static boolean lacksContent(HttpResponse response, boolean answersHead) {
        int status = response.status().code();
        return answersHead || forbidsBody(status) || status == 205;
    }

    /** Whether the head says where the body ends. */
    static boolean isFramed(HttpMessage message) {
        return message.headers().contains(CONTENT_LENGTH) || message.headers().contains(TRANSFER_ENCODING);
    }

    /** Whether the head has a transfer coding other than a single {@code chunked}, the only one that can be undone. */
    public static boolean hasUnsupportedCoding(HttpMessage message) {
        if (!message.headers().contains(TRANSFER_ENCODING)) {
            return false;
        }
        List<String> codings = message.headers().getAll(TRANSFER_ENCODING);
        return codings.size() > 1 || !HttpHeaderValues.CHUNKED.contentEqualsIgnoreCase(codings.get(0));
    }

    /**
     * Prepares a request for a backend.
     *
     * @param trusted whether the peer is a proxy, whose claims about its client are kept
     * @param via whether to add to the Via field
     */
    public static void rewriteForBackend(
            HttpRequest request, Peer peer, boolean trusted, boolean via, String requestId) {
        HttpHeaders headers = request.headers();
        boolean chunked = headers.contains(TRANSFER_ENCODING);
        rewriteHopFields(request, offeredProtocols(request));
        if (via) {
            addVia(request);
        }
        if (chunked) {
            headers.set(TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
        }
        if (!trusted) {
            // Any client can write these, and backends act on them.
            dropForwardingFields(headers);
        }
        String before = trusted && headers.contains(FORWARDED_FOR)
                ? String.join(", ", headers.getAll(FORWARDED_FOR)) + ", "
                : "";
        headers.set(FORWARDED_FOR, before.concat(peer.text()));
        if (!headers.contains(FORWARDED_PROTO)) {
            headers.add(FORWARDED_PROTO, peer.tls() ? "https" : "http");
        }
        if (headers.contains(HOST) && !headers.contains(FORWARDED_HOST)) {
            headers.add(FORWARDED_HOST, headers.get(HOST));
        }
        headers.set(REQUEST_ID, requestId);
    }

    /** Whether a request that was prepared for a backend came over TLS, to tailcut or to a trusted proxy. */
    public static boolean cameOverTls(HttpRequest request) {
        return request.headers().containsValue(FORWARDED_PROTO, "https", true);
    }

    /** Prepares a response for the client. The framing is left to the caller, who knows what the client can read. */
    public static void rewriteForClient(HttpResponse response) {
        int status = response.status().code();
        // A 426 must say which protocols the client is to ask for (RFC 9110 §15.5.22).
        rewriteHopFields(
                response, status == 101 || status == 426 ? response.headers().getAll(UPGRADE) : List.of());
        addVia(response);
        response.headers().remove(REPLICATE);
        response.setProtocolVersion(HttpVersion.HTTP_1_1);
    }

    /** Whether the backend will take another request on the connection after this response. */
    public static boolean leavesConnectionUsable(HttpResponse response, boolean answersHead) {
        return HttpUtil.isKeepAlive(response)
                && (answersHead || forbidsBody(response.status().code()) || isFramed(response));
    }

    /** Removes every claim about the client, also when spelled with underscores, which CGI reads as hyphens. */
    private static void dropForwardingFields(HttpHeaders headers) {
        List<CharSequence> claimed = null;
        for (var fields = headers.iteratorCharSequence(); fields.hasNext(); ) {
            CharSequence name = fields.next().getKey();
            if (CLAIMS_ABOUT_THE_CLIENT.contains(name)
                    || (AsciiString.regionMatchesAscii(name, true, 2, "forwarded", 0, 9)
                            && ANY_FORWARDED.matcher(name).lookingAt())) {
                claimed = claimed == null ? new ArrayList<>() : claimed;
                claimed.add(name);
            }
        }
        if (claimed != null) {
            claimed.forEach(headers::remove);
        }
    }

    /** Removes the fields that Connection names as being for this hop only. */
    private static void dropNamedFields(HttpHeaders headers) {
        for (String options : headers.getAll(CONNECTION)) {
            for (String option : options.split(",", -1)) {
                String name = option.trim();
                // A peer that could have Content-Length or Host dropped could change the framing or the site.
                if (!CONTENT_LENGTH.contentEqualsIgnoreCase(name) && !HOST.contentEqualsIgnoreCase(name)) {
                    headers.remove(name);
                }
            }
        }
    }

    private static List<String> offeredProtocols(HttpRequest request) {
        HttpHeaders headers = request.headers();
        if (!headers.contains(UPGRADE)
                || !request.protocolVersion().equals(HttpVersion.HTTP_1_1)
                || !headers.containsValue(CONNECTION, HttpHeaderValues.UPGRADE, true)) {
            return List.of();
        }
        return headers.getAll(UPGRADE).stream()
                .flatMap(offers -> Stream.of(offers.split(",", -1)))
                .map(String::trim)
                .filter(protocol -> !DECLINED_UPGRADE.matcher(protocol).matches())
                .toList();
    }

    /** Removes the fields of this hop, and then names the given protocols, if there are any, in Upgrade. */
    private static void rewriteHopFields(HttpMessage message, List<String> protocols) {
        HttpHeaders headers = message.headers();
        dropNamedFields(headers);
        for (int i = 0; i < HOP_BY_HOP.size(); i++) {
            headers.remove(HOP_BY_HOP.get(i));
        }
        if (!protocols.isEmpty()) {
            headers.add(UPGRADE, String.join(", ", protocols)).add(CONNECTION, "Upgrade");
        }
    }

    private static void addVia(HttpMessage message) {
        message.headers()
                .add(
                        HttpHeaderNames.VIA,
                        message.protocolVersion().majorVersion() == 2
                                ? "2 tailcut"
                                : isHttp10(message) ? "1.0 tailcut" : "1.1 tailcut");
    }
}
