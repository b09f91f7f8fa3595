package dev.tailcut.live.proxy.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FirstEventTest {
    /** Each body ends with the byte that completes its first event. N is a line feed, and R a carriage return. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            text/event-stream                  | data: aNN
            Text/Event-Stream; charset=utf-8   | : keep-aliveNN:NNretry: 5NNid: 1Ndata: aNdata: bNN
            text/event-stream                  | event: pingNdata: {}NNdata:NNdata: pingNNevent: deltaNdata: {}NN
            text/event-stream                  | :RNRNdata: aRNR
            text/event-stream                  | \uFEFFdata: 語RR
            application/x-ndjson               | N NRN{"a": 1}N
            text/plain                         | N N a
            application/vnd.amazon.eventstream | a
            """)
    void theFirstEventIsSeenAtItsLastByte(String type, String body) {
        var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK);
        head.headers().set("Content-Type", type);
        var event = new FirstEvent(head);

        for (byte next : body.replace('N', '\n').replace('R', '\r').getBytes(UTF_8)) {
            assertThat(event.isSeen()).isFalse();
            event.add(Unpooled.wrappedBuffer(new byte[] {next}));
        }

        assertThat(event.isSeen()).isTrue();
    }
}
