package dev.tailcut.live.proxy.http;

import dev.tailcut.live.routing.Target;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.HttpConversionUtil;
import io.netty.util.AsciiString;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Message heads between HTTP/2's form and HTTP/1.1's (RFC 9113 §8). Netty's own conversion parses the target and adds
 * fields; this one leaves both as they are. What HTTP/1.1 could misread throws {@link IllegalArgumentException}.
 */
final class Http2Heads {
    static final HttpVersion VERSION = new HttpVersion("HTTP", 2, 0, true);

    private Http2Heads() {}

    static HttpRequest request(Http2Headers fields, boolean bodiless) {
        HttpMethod method = HttpMethod.valueOf(text(fields.method()));
        String path = method.equals(HttpMethod.CONNECT) ? "/" : text(fields.path());
        if (!path.startsWith("/") && !path.equals("*")) {
            throw new IllegalArgumentException("the path does not begin with a slash");
        }
        var request = new DefaultHttpRequest(VERSION, method, path);
        HttpHeaders headers = request.headers();
        String host = text(fields.authority() != null ? fields.authority() : fields.get(HttpHeaderNames.HOST));
        if (!fields.getAll(HttpHeaderNames.HOST).stream()
                .allMatch(other -> AsciiString.contentEqualsIgnoreCase(other, host))) {
            throw new IllegalArgumentException("the host is not the authority");
        }
        fields.remove(HttpHeaderNames.HOST);
        copy(fields, headers.set(HttpHeaderNames.HOST, host));
        if (headers.contains(HttpHeaderNames.COOKIE)) {
            headers.set(HttpHeaderNames.COOKIE, String.join("; ", headers.getAll(HttpHeaderNames.COOKIE)));
        }
        if (!bodiless && !headers.contains(HttpHeaderNames.CONTENT_LENGTH)) {
            headers.set(HttpHeaderNames.TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
        }
        return request;
    }

    static HttpResponse response(Http2Headers fields) {
        int status = Integer.parseInt(text(fields.status()));
        if (status < 100 || status > 999) {
            throw new IllegalArgumentException("the status is not of three digits");
        }
        var response = new DefaultHttpResponse(VERSION, HttpResponseStatus.valueOf(status));
        copy(fields, response.headers());
        return response;
    }

    static LastHttpContent trailers(Http2Headers fields) {
        var last = new DefaultLastHttpContent(Unpooled.EMPTY_BUFFER);
        copy(fields, last.trailingHeaders());
        return last;
    }

    static Http2Headers of(HttpRequest request, boolean tls) {
        Target target = Target.of(request.uri());
        Http2Headers fields = new DefaultHttp2Headers(false)
                .method(request.method().asciiName())
                .scheme(tls ? "https" : "http")
                .authority(
                        target.authority() != null
                                ? target.authority()
                                : request.headers().get(HttpHeaderNames.HOST))
                .path(target.path());
        // Trailers are passed on, and gRPC servers want to be told so.
        return with(request.headers(), fields).set(HttpHeaderNames.TE, HttpHeaderValues.TRAILERS);
    }

    static Http2Headers of(HttpResponse response) {
        ResponseEncoder.correctLength(response);
        return with(
                response.headers(),
                new DefaultHttp2Headers(false).status(response.status().codeAsText()));
    }

    static Http2Headers ofTrailers(HttpHeaders trailers) {
        return with(trailers, new DefaultHttp2Headers(false));
    }

    private static Http2Headers with(HttpHeaders headers, Http2Headers fields) {
        HttpConversionUtil.toHttp2Headers(headers, fields);
        return fields;
    }

    /** Copies all but the pseudo-headers. Netty throws on a line break in a value, or a name that is not a token. */
    private static void copy(Http2Headers fields, HttpHeaders headers) {
        for (Map.Entry<CharSequence, CharSequence> field : fields) {
            if (!Http2Headers.PseudoHeaderName.hasPseudoHeaderFormat(field.getKey())) {
                headers.add(field.getKey(), field.getValue());
            }
        }
    }

    private static String text(@Nullable CharSequence field) {
        if (field == null) {
            throw new IllegalArgumentException("a pseudo-header is missing");
        }
        return field.toString();
    }
}
