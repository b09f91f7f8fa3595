package dev.tailcut.live.proxy.http;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.util.AsciiString;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** What a proxy must know of gRPC, from "gRPC over HTTP2" in its repository. */
public final class Grpc {
    private static final AsciiString STATUS = AsciiString.cached("grpc-status");

    private static final AsciiString MESSAGE = AsciiString.cached("grpc-message");
    private static final AsciiString TIMEOUT = AsciiString.cached("grpc-timeout");
    private static final String TYPE = "application/grpc";
    static final String WEB_TYPE = "application/grpc-web";

    /** What {@link #timeoutNanos} gives for a call that has no deadline. */
    public static final long NO_TIMEOUT = -1;

    private static final Pattern TIMEOUT_FORM = Pattern.compile("\\d{1,9}[HMSmun]");

    /** A timeout's units, and their letters in the same order. */
    private static final List<TimeUnit> UNITS =
            List.of(NANOSECONDS, MICROSECONDS, MILLISECONDS, SECONDS, MINUTES, HOURS);

    private static final String UNIT_LETTERS = "numSMH";

    /** A timeout is written with at most eight digits. */
    private static final long MAX_TIMEOUT_COUNT = 99_999_999;

    private static final int CANCELLED = 1;
    private static final int UNKNOWN = 2;
    private static final int DEADLINE_EXCEEDED = 4;
    private static final int PERMISSION_DENIED = 7;
    private static final int RESOURCE_EXHAUSTED = 8;
    private static final int UNIMPLEMENTED = 12;
    private static final int INTERNAL = 13;
    private static final int UNAVAILABLE = 14;

    /** The HTTP status that each gRPC status stands for, as in google.rpc.Code, but with CANCELLED as a failure. */
    private static final int[] AS_HTTP = {
        200, 503, 500, 400, 504, 404, 409, 403, 429, 400, 409, 400, 501, 500, 503, 500, 401
    };

    private Grpc() {}

    /**
     * The HTTP status that a response's head or trailers stand for if they hold a gRPC status, or else the given one.
     */
    public static int asHttpStatus(HttpHeaders fields, int otherwise) {
        return fields.contains(STATUS) ? asHttpStatus(fields.getInt(STATUS, UNKNOWN)) : otherwise;
    }

    static int asHttpStatus(int status) {
        return AS_HTTP[status >= 0 && status < AS_HTTP.length ? status : UNKNOWN];
    }

    /** Whether the request is a call of gRPC or of gRPC-Web. */
    public static boolean isCall(HttpRequest request) {
        return request.method().equals(HttpMethod.POST) && hasType(request, TYPE);
    }

    /** Whether a Content-Type is that of gRPC or of gRPC-Web. */
    public static boolean isType(CharSequence type) {
        return AsciiString.regionMatches(type, true, 0, TYPE, 0, TYPE.length());
    }

    /** Whether a call's response ends with trailers. gRPC-Web puts them in the body instead. */
    public static boolean expectsTrailers(HttpRequest call) {
        return !hasType(call, WEB_TYPE);
    }

    /** The time that the client gives a call, or {@link #NO_TIMEOUT}. One that is malformed is left to the backend. */
    public static long timeoutNanos(HttpRequest call) {
        String text = call.headers().get(TIMEOUT);
        if (text == null || !TIMEOUT_FORM.matcher(text).matches()) {
            return NO_TIMEOUT;
        }
        int last = text.length() - 1;
        return UNITS.get(UNIT_LETTERS.indexOf(text.charAt(last))).toNanos(Long.parseLong(text, 0, last, 10));
    }

    /** Writes the time in the finest unit that it fits in. */
    public static void setTimeout(HttpRequest call, long nanos) {
        int unit = 0;
        while (UNITS.get(unit).convert(nanos, NANOSECONDS) > MAX_TIMEOUT_COUNT) {
            unit++;
        }
        call.headers()
                .set(TIMEOUT, Long.toString(UNITS.get(unit).convert(nanos, NANOSECONDS)) + UNIT_LETTERS.charAt(unit));
    }

    /** The head of a response that is to hold only a status. */
    public static HttpResponse emptyResponse(HttpRequest call) {
        var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK);
        head.headers().set(HttpHeaderNames.CONTENT_TYPE, expectsTrailers(call) ? TYPE : WEB_TYPE);
        return head;
    }

    /** Puts one of tailcut's own errors in a head or in trailers. The message must be printable ASCII without a %. */
    public static void setStatus(HttpHeaders fields, HttpResponseStatus error, String message) {
        int status = switch (error.code()) {
            case 408, 504 -> DEADLINE_EXCEEDED;
            case 414, 431 -> RESOURCE_EXHAUSTED;
            case 404, 501 -> UNIMPLEMENTED;
            case 502, 503 -> UNAVAILABLE;
            default -> INTERNAL;
        };
        fields.setInt(STATUS, status).set(MESSAGE, message);
    }

    /** Puts the status that a backend's RST_STREAM stands for in a head or in trailers. */
    public static void setStatus(HttpHeaders fields, Http2Error reset) {
        int status = switch (reset) {
            case CANCEL -> CANCELLED;
            case REFUSED_STREAM -> UNAVAILABLE;
            case ENHANCE_YOUR_CALM -> RESOURCE_EXHAUSTED;
            case INADEQUATE_SECURITY -> PERMISSION_DENIED;
            default -> INTERNAL;
        };
        fields.setInt(STATUS, status).set(MESSAGE, "tailcut: the backend reset the call with " + reset);
    }

    static boolean hasType(HttpMessage message, String prefix) {
        return message.headers()
                .get(HttpHeaderNames.CONTENT_TYPE, "")
                .regionMatches(true, 0, prefix, 0, prefix.length());
    }
}
