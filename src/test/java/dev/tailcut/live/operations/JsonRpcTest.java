package dev.tailcut.live.operations;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonRpcTest {
    private static final JsonRpc PROTOCOL = new JsonRpc(List.of("eth_call", "eth_get*"));

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            / > {"jsonrpc":"2.0","id":1,"method":"eth_call","params":[{"method":"x"}]} > eth_call > true
            / > {"method":"eth_\\u0067etCode","id":"a"} > eth_getCode > true
            / > [{"method":"eth_call","id":1},{"method":"eth_getCode","id":2}] > batch > true
            / > [{"method":"eth_call","id":1},{"method":"eth_send","id":2}] > batch > false
            / > {"method":"eth_callMany","id":1} > eth_callMany > false
            / > {"method":"ETH_CALL","id":1} > ETH_CALL > false
            / > {"method":"eth_call"} > eth_call > false
            / > {"method":"eth_call","id":null} > eth_call > false
            / > {"method":"eth_get\\u0000, x","id":1} > '' > false
            / > {"method":"eth_send","method":"eth_call","id":1} > '' > false
            / > {"method":"eth_call","Method":"eth_send","id":1} > '' > false
            / > {"method":"eth_call","id": > '' > false
            / > [] > '' > false
            /?method=eth_send > {"method":"eth_call","id":1} > '' > false
            """)
    void aRequestIsAReadOnlyIfEachCallIsListedAndHasAnId(String target, String body, String name, boolean onlyReads) {
        assertThat(PROTOCOL.read(new Submission("POST", target, "application/json", body)))
                .isEqualTo(new Operation(name, onlyReads));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            {"id":1,"error":{"code":-32000}} > true
            [{"id":1,"result":1},{"id":2,"error":{}}] > true
            {"id":1,"result":null,"error":null} > false
            {"id":1,"result":{"error":"reverted"}} > false
            """)
    void anErrorThatIsNotNullIsAFailure(String answer, boolean failed) {
        assertThat(PROTOCOL.reportsError(answer.getBytes(UTF_8))).isEqualTo(failed);
    }
}
