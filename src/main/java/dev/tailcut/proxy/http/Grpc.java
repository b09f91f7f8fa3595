package dev.tailcut.proxy.http;

import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;

/** What a proxy must know of gRPC, from "gRPC over HTTP2" in its repository. */
public final class Grpc {
    private static final AsciiString STATUS = AsciiString.cached("grpc-status");

    private static final int UNKNOWN = 2;

    /** The HTTP status that each gRPC status stands for, as in google.rpc.Code, but with CANCELLED as a failure. */
    private static final int[] AS_HTTP = {
        200, 503, 500, 400, 504, 404, 409, 403, 429, 400, 409, 400, 501, 500, 503, 500, 401
    };

    private Grpc() {}

    /**
     * The HTTP status that a response's head or trailers stand for if they hold a gRPC status, or else the given one.
     */
    public static int asHttpStatus(HttpHeaders fields, int otherwise) {
        if (!fields.contains(STATUS)) {
            return otherwise;
        }
        int status = fields.getInt(STATUS, UNKNOWN);
        return AS_HTTP[status >= 0 && status < AS_HTTP.length ? status : UNKNOWN];
    }
}
