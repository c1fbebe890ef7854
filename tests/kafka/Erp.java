import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** An ERP on Kafka's own client. Each input line is a command with tabs between its words, and is answered. */
public class Erp {
    public static void main(String[] arguments) throws Exception {
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        KafkaProducer<String, String> producer = null;
        for (String line; (line = input.readLine()) != null; System.out.println("done")) {
            List<String> words = List.of(line.split("\t"));
            switch (words.get(0)) {
                case "connect" -> {
                    if (producer != null) producer.close();
                    producer = connect(words.subList(1, words.size()));
                }
                case "send" -> send(producer, words.get(1), words.subList(2, words.size()));
                case "begin" -> producer.beginTransaction();
                case "commit" -> producer.commitTransaction();
                case "abort" -> producer.abortTransaction();
                default -> throw new IllegalArgumentException(line);
            }
        }
    }

    private static KafkaProducer<String, String> connect(List<String> settings) {
        var properties = new Properties();
        for (String setting : settings) properties.put(setting.split("=", 2)[0], setting.split("=", 2)[1]);
        var producer = new KafkaProducer<>(properties, new StringSerializer(), new StringSerializer());
        if (properties.containsKey("transactional.id")) producer.initTransactions();
        return producer;
    }

    private static void send(KafkaProducer<String, String> producer, String topic, List<String> values)
            throws Exception {
        var receipts = new ArrayList<Future<?>>();
        for (String value : values) receipts.add(producer.send(new ProducerRecord<>(topic, value)));
        producer.flush();
        for (Future<?> receipt : receipts) receipt.get();
    }
}
