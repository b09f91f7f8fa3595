package dev.tailcut.proxy.http;

import io.netty.handler.codec.http.HttpRequest;

/** Writes requests to a backend, with the target byte for byte. */
public final class RequestEncoder extends MessageEncoder<HttpRequest> {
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
}
