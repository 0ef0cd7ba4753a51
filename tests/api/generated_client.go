// Uses the Go client that is generated from the OpenAPI document. It prints one machine's availability three
// times: as answered at once, as computed by a job, and as read from a reply that has unknown fields.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"time"

	"roundsman"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func answer[T, Reply any](value T, _ Reply, err error) T {
	return must(value, err)
}

func exponential(mean float64) []byte {
	law := roundsman.NewExponential("exponential")
	law.SetMean(mean)
	return must(json.Marshal(law))
}

func printAvailability(result *roundsman.RepairmanEvaluation) {
	fmt.Println(result.Measures.GetAvailability())
}

func main() {
	settings := roundsman.NewConfiguration()
	settings.Servers = roundsman.ServerConfigurations{{URL: os.Args[1]}}
	client, background := roundsman.NewAPIClient(settings), context.Background()

	var request roundsman.RepairmanRequest
	plant := `{"repairmen": 1, "machines": [{"count": 1, "uptime": %s, "repair_time": %s}]}`
	must(0, json.Unmarshal([]byte(fmt.Sprintf(plant, exponential(1), exponential(0.3))), &request))
	evaluate := client.RepairmanAPI.RepairmanEvaluate(background).RepairmanRequest(request)
	printAvailability(answer(evaluate.Execute()))

	// The generator gives each route one type of reply, so the job is read from the body of the 202.
	_, reply, err := evaluate.Prefer("respond-async").Execute()
	if reply == nil || reply.StatusCode != 202 {
		log.Fatal("no job was made: ", err)
	}
	job := &roundsman.Job{}
	must(0, json.NewDecoder(reply.Body).Decode(job))
	for job.Status == "queued" || job.Status == "running" {
		time.Sleep(50 * time.Millisecond)
		job = answer(client.JobsAPI.GetJob(background, job.Id).Execute())
	}
	printAvailability(answer(client.JobsAPI.GetJobResult(background, job.Id).Execute()).RepairmanEvaluation)

	job.Result["added_later"] = 1
	job.Result["measures"].(map[string]any)["added_later"] = 1
	var later roundsman.RepairmanEvaluation
	must(0, json.Unmarshal(must(json.Marshal(job.Result)), &later))
	printAvailability(&later)
}
