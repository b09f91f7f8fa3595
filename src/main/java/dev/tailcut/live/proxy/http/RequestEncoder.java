package dev.tailcut.live.proxy.http;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.Set;

/** Writes requests to a backend, with the target byte for byte. */
public final class RequestEncoder extends MessageEncoder<HttpRequest> {
    /** The methods that define no content, and so are not given a length of 0 (RFC 9110 §8.6). */
    private static final Set<HttpMethod> WITHOUT_CONTENT =
            Set.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.DELETE, HttpMethod.OPTIONS, HttpMethod.TRACE);

    public RequestEncoder() {
        super(HttpRequest.class);
    }

    @Override
    void addStartLine(Latin1Builder text, HttpRequest request) {
        text.add(request.method().asciiName()).add(' ').add(request.uri()).add(" HTTP/1.1");
    }

    @Override
    boolean prepare(HttpRequest request) {
        return true;
    }

    /**
     * Gives a length to a request from HTTP/2, which needs none. Many HTTP/1.1 servers read no chunked body, and refuse
     * a POST that has neither. Only trailers still need chunks. An HTTP/1.1 client's own choice of framing stands.
     */
    @Override
    boolean reframe(HttpRequest request, LastHttpContent body) {
        HttpHeaders headers = request.headers();
        if (request.protocolVersion().majorVersion() < 2
                || headers.contains(HttpHeaderNames.CONTENT_LENGTH)
                || !body.trailingHeaders().isEmpty()) {
            return false;
        }
        headers.remove(HttpHeaderNames.TRANSFER_ENCODING);
        if (body.content().isReadable() || !WITHOUT_CONTENT.contains(request.method())) {
            headers.setInt(HttpHeaderNames.CONTENT_LENGTH, body.content().readableBytes());
        }
        return true;
    }
}
