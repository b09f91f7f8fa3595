package dev.tailcut.live.proxy.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequestEncoder;
import io.netty.handler.codec.http.HttpResponseEncoder;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

@Isolated
class MessageEncoderTest {
    private static final int[] STATUSES = {103, 200, 200, 200, 204, 205, 304, 404, 599};
    private static final int[] SIZES = {0, 0, 1, 15, 16, 4096, 4097, 70_000};

    @Test
    void requestsAreWrittenAsNettyWritesThem() {
        Function<Random, HttpMessage> request =
                random -> new DefaultHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.PUT, "/a?" + random.nextInt());
        for (int seed = 0; seed < 100; seed++) {
            assertThat(wire(new RequestEncoder(), request, seed))
                    .isEqualTo(wire(new HttpRequestEncoder(), request, seed));
        }
    }

    @Test
    void responsesAreWrittenAsNettyWritesThem() {
        Function<Random, HttpMessage> response = random -> new DefaultHttpResponse(
                HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(STATUSES[random.nextInt(STATUSES.length)]));
        for (int seed = 0; seed < 100; seed++) {
            assertThat(wire(new ResponseEncoder(), response, seed))
                    .isEqualTo(wire(new HttpResponseEncoder(), response, seed));
        }
    }

    @Test
    void aSmallResponseIsOneBuffer() {
        var channel = new EmbeddedChannel(new ResponseEncoder());
        var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK);
        head.headers().set("content-length", 2);
        channel.write(head);
        channel.writeAndFlush(new DefaultLastHttpContent(Unpooled.copiedBuffer("hi", ISO_8859_1)));

        assertThat(written(channel)).containsExactly("HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nhi");
    }

    /** What a few random messages become, with a mark wherever a flush came. */
    private static String wire(ChannelHandler encoder, Function<Random, HttpMessage> heads, long seed) {
        var random = new Random(seed);
        var channel = new EmbeddedChannel(encoder);
        var wire = new StringBuilder();
        var bodies = new ArrayList<ByteBuf>();
        for (int message = 0; message < 4; message++) {
            HttpMessage head = heads.apply(random);
            head.headers().add("Name", "caf\u00e9").add("name", "x".repeat(random.nextInt(3000)));
            boolean bodiless = head instanceof DefaultHttpResponse response
                    && List.of(103, 204, 205, 304).contains(response.status().code());
            if (!bodiless && random.nextBoolean()) {
                head.headers().set("transfer-encoding", "chunked");
            } else {
                head.headers().set("content-length", 7);
            }
            channel.write(head);
            for (int left = random.nextInt(4); left >= 0; left--) {
                if (random.nextInt(3) == 0) {
                    wire.append(String.join("", written(channel))).append("|flush|");
                }
                byte[] bytes = new byte[SIZES[random.nextInt(SIZES.length)]];
                random.nextBytes(bytes);
                ByteBuf body = Unpooled.buffer().writeBytes(bytes);
                bodies.add(body);
                var last = new DefaultLastHttpContent(body);
                if (random.nextBoolean()) {
                    last.trailingHeaders().add("sum", left);
                }
                channel.write(left == 0 ? last : new DefaultHttpContent(body));
            }
        }
        wire.append(String.join("", written(channel)));
        assertThat(bodies).allMatch(body -> body.refCnt() == 0);
        return wire.toString();
    }

    private static List<String> written(EmbeddedChannel channel) {
        channel.flush();
        var buffers = new ArrayList<String>();
        for (ByteBuf next = channel.readOutbound(); next != null; next = channel.readOutbound()) {
            buffers.add(next.toString(ISO_8859_1));
            next.release();
        }
        return buffers;
    }
}
