package dev.tailcut.live.proxy.api;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.HOST;
import static io.netty.handler.codec.http.HttpHeaderNames.SEC_WEBSOCKET_KEY1;
import static io.netty.handler.codec.http.HttpHeaderNames.SEC_WEBSOCKET_KEY2;
import static io.netty.handler.codec.http.HttpHeaderNames.TRANSFER_ENCODING;

import dev.tailcut.live.proxy.http.Heads;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An error response that tailcut gives itself. Its text is fixed, so nothing that a client sent is ever echoed.
 *
 * @param limit the limit whose hit this counts as, if any
 */
public record Refusal(
        HttpResponseStatus status,
        String reason,
        Result result,
        @Nullable Limit limit) {
    public static final Refusal VERSION = badRequest("only HTTP/1.0, HTTP/1.1 and HTTP/2 are served");
    public static final Refusal MALFORMED_BODY = badRequest("the chunked body is malformed");
    public static final Refusal SLOW_BODY = new Refusal(
            HttpResponseStatus.REQUEST_TIMEOUT, "the body did not arrive in time", Result.BAD_REQUEST, Limit.TIMEOUT);
    public static final Refusal SLOW_HEAD = new Refusal(
            HttpResponseStatus.REQUEST_TIMEOUT,
            "the head did not arrive in time",
            Result.BAD_REQUEST,
            Limit.HEAD_TIMEOUT);
    public static final Refusal NO_ROUTE =
            new Refusal(HttpResponseStatus.NOT_FOUND, "no route covers this host and path", Result.NO_ROUTE, null);
    public static final Refusal NO_BACKEND =
            new Refusal(HttpResponseStatus.SERVICE_UNAVAILABLE, "the pool has no backend", Result.NO_RESPONSE, null);
    public static final Refusal TOO_MANY_CONNECTIONS =
            unavailable("there are too many connections", Result.OVER_LIMIT, null);
    public static final Refusal NO_MEMORY =
            unavailable("the memory for request bodies is full", Result.OVER_LIMIT, Limit.REPLAY_MEMORY);
    public static final Refusal NO_BUFFERS =
            unavailable("the memory for buffers is full", Result.OVER_LIMIT, Limit.BUFFER_MEMORY);
    public static final Refusal NO_SOCKET =
            unavailable("the proxy is out of open files or ports", Result.OVER_LIMIT, null);
    public static final Refusal QUEUED_TOO_LONG =
            unavailable("no slot came free in time", Result.QUEUE_FULL, Limit.QUEUE_TIMEOUT);
    public static final Refusal OVERLOADED =
            unavailable("the backends are overloaded", Result.QUEUE_FULL, Limit.OVERLOAD_WAIT);
    public static final Refusal NO_RESPONSE =
            new Refusal(HttpResponseStatus.BAD_GATEWAY, "no backend responded", Result.NO_RESPONSE, null);
    public static final Refusal QUEUE_FULL = unavailable("the queue is full", Result.QUEUE_FULL, Limit.MAX_QUEUE);
    public static final Refusal TIMEOUT = new Refusal(
            HttpResponseStatus.GATEWAY_TIMEOUT, "no backend answered in time", Result.TIMEOUT, Limit.TIMEOUT);

    public static final Refusal CALL_EXPIRED =
            new Refusal(HttpResponseStatus.GATEWAY_TIMEOUT, "the call's deadline has passed", Result.TIMEOUT, null);

    /** It is seen only by a gRPC client. Any other's response is just cut short. */
    public static final Refusal BROKE_OFF =
            new Refusal(HttpResponseStatus.BAD_GATEWAY, "the response broke off", Result.CUT_SHORT, null);

    /** The start of an HTTP URL. It must have a host, and no user name (RFC 9110 §4.2). */
    private static final Pattern ABSOLUTE_FORM =
            Pattern.compile("(?i)https?://([\\w.~%!$&'()*+,;=-]+|\\[[0-9a-f:.]+])(:\\d*)?([/?]|\\z)");

    /** Why the request must reach no backend (RFC 9112 §3 to §6), or null if it may. */
    public static @Nullable Refusal of(HttpRequest request) {
        Throwable failure = request.decoderResult().cause();
        if (failure instanceof TooLongHttpLineException) {
            return new Refusal(
                    HttpResponseStatus.REQUEST_URI_TOO_LONG,
                    "the request line is too long",
                    Result.BAD_REQUEST,
                    Limit.MAX_HEAD_SIZE);
        }
        if (failure instanceof TooLongHttpHeaderException) {
            return new Refusal(
                    HttpResponseStatus.REQUEST_HEADER_FIELDS_TOO_LARGE,
                    "the head is too large",
                    Result.BAD_REQUEST,
                    Limit.MAX_HEAD_SIZE);
        }
        if (failure != null) {
            return badRequest("the head is malformed or its framing is ambiguous");
        }
        if (request.method().equals(HttpMethod.CONNECT)) {
            return new Refusal(HttpResponseStatus.NOT_IMPLEMENTED, "CONNECT is not served", Result.BAD_REQUEST, null);
        }
        if (!isTarget(request.method(), request.uri())) {
            return badRequest("the target is malformed");
        }
        List<String> hosts = request.headers().getAll(HOST);
        if (hosts.isEmpty() ? !Heads.isHttp10(request) : hosts.size() > 1 || containsAny(hosts.get(0), " \t/\\@#?")) {
            return badRequest("the request needs exactly one valid Host");
        }
        return isAmbiguouslyFramed(request) ? badRequest("the framing is ambiguous") : null;
    }

    private static boolean isTarget(HttpMethod method, String target) {
        for (int i = 0; i < target.length(); i++) {
            char c = target.charAt(i);
            if (c <= ' ' || c == 0x7f || c == '#') {
                return false;
            }
        }
        return target.startsWith("/")
                || (target.equals("*")
                        ? method.equals(HttpMethod.OPTIONS)
                        : ABSOLUTE_FORM.matcher(target).lookingAt());
    }

    private static boolean isAmbiguouslyFramed(HttpRequest request) {
        HttpHeaders headers = request.headers();
        if (headers.contains(TRANSFER_ENCODING)) {
            return Heads.hasUnsupportedCoding(request) || Heads.isHttp10(request) || headers.contains(CONTENT_LENGTH);
        }
        if (headers.contains(CONTENT_LENGTH)) {
            List<String> lengths = headers.getAll(CONTENT_LENGTH);
            return lengths.size() > 1 || !lengths.get(0).chars().allMatch(c -> c >= '0' && c <= '9');
        }
        // Netty reads eight undeclared bytes after an early WebSocket draft's handshake. A backend would not.
        return headers.contains(SEC_WEBSOCKET_KEY1) && headers.contains(SEC_WEBSOCKET_KEY2);
    }

    private static boolean containsAny(String text, String characters) {
        for (int i = 0; i < characters.length(); i++) {
            if (text.indexOf(characters.charAt(i)) >= 0) {
                return true;
            }
        }
        return false;
    }

    private static Refusal badRequest(String reason) {
        return new Refusal(HttpResponseStatus.BAD_REQUEST, reason, Result.BAD_REQUEST, null);
    }

    private static Refusal unavailable(String reason, Result result, @Nullable Limit limit) {
        return new Refusal(HttpResponseStatus.SERVICE_UNAVAILABLE, reason, result, limit);
    }
}
